// Times a ten-turn scenario, and counts how often its documents are parsed.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { SaxesParser } from 'saxes';
import { ScenarioRunner } from 'tipring/testing';
import { MACHINE, median, printTable, verdict } from './table.js';

const [WARM_UP, ROUNDS, TARGET] = [100, 300, 20];

const FILES = {
  'bank.vxml': `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">
    <form id="login">
      <field name="account" type="digits?length=6">Enter your account number.</field>
      <field name="pin" type="digits?length=4"><property name="tipring.secret" value="true"/>Enter your pin.</field>
      <filled><goto next="#main"/></filled>
    </form>
    <menu id="main" dtmf="true">
      <prompt>Say <enumerate/>.</prompt>
      <choice next="#balance">balance</choice><choice next="pay.vxml">payment</choice><choice event="exit">goodbye</choice>
    </menu>
    <form id="balance"><block>You have <value expr="40 + 2"/> dollars.<goto next="#main"/></block></form>
  </vxml>`,
  'pay.vxml': `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml"><form>
    <field name="payee">Who is to be paid?<grammar src="payees.grxml"/></field>
    <field name="amount" type="currency">How much?</field>
    <field name="sure" type="boolean">Pay <value expr="amount"/> to <value expr="payee"/>?</field>
    <filled>Done.<goto next="bank.vxml#main"/></filled>
  </form></vxml>`,
  'payees.grxml': `<grammar version="1.0" xmlns="http://www.w3.org/2001/06/grammar" xml:lang="en-US" root="payee" tag-format="semantics/1.0">
    <rule id="payee"><one-of><item>the landlord<tag>out = 'Smith'</tag></item><item>the gas company</item></one-of></rule>
  </grammar>`,
  'bank.test.yaml': `dial: bank.vxml
steps:
  - hears: account number
  - press: 123456
  - hears: your pin
  - press: 9876
  - hears: balance
  - silence
  - say: balance
  - hears: You have 42 dollars
  - press: 2
  - hears: Who is to be paid
  - say: my cat
  - hears: did not understand
  - say: the landlord
  - hears: How much
  - press: 12*50#
  - hears: 12.50 to Smith
  - say: yes
  - hears: Done
  - say: goodbye
  - ended`,
};

/** Every XML document goes through this parser, which is closed once for each. */
let parses = 0;
const { close } = SaxesParser.prototype;
SaxesParser.prototype.close = function () {
  parses++;
  return close.call(this);
};

const folder = mkdtempSync(join(tmpdir(), 'tipring-'));
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
const runner = new ScenarioRunner();

/** From reading the scenario's file to the end of the session. */
async function timeOne() {
  const start = performance.now();
  for await (const { ok, problem, transcript } of runner.runFiles(join(folder, 'bank.test.yaml')))
    if (!ok) throw new Error(`${problem}\n${transcript}`);
  return performance.now() - start;
}

try {
  const cold = await timeOne();
  const firstParses = parses;
  const times = [];
  while (times.length < WARM_UP) times.push(await timeOne());
  const before = process.cpuUsage();
  while (times.length < WARM_UP + ROUNDS) times.push(await timeOne());
  const { user, system } = process.cpuUsage(before);
  const warm = times.slice(WARM_UP).sort((a, b) => a - b);
  const ms = (time) => `${time.toFixed(1)} ms`;
  console.log(`${MACHINE}, load ${loadavg()[0].toFixed(1)}\n`);
  printTable(
    ['Figure', 'Measured', 'Target', ''],
    [
      ['First run', ms(cold), '', ''],
      ['Runs 2 to 11, median', ms(median(times.slice(0, 10))), '', ''],
      ['Warm, median', ms(median(warm)), ms(TARGET), verdict(median(warm) <= TARGET)],
      ['Warm, 95%', ms(warm[Math.floor(0.95 * ROUNDS)]), '', ''],
      ['Warm, mean CPU of all threads', ms((user + system) / 1000 / ROUNDS), '', ''],
      // Three files, and the built-in call control.
      ['Parses in the first run', firstParses, 4, verdict(firstParses === 4)],
      [`Parses in the next ${times.length}`, parses - firstParses, 0, verdict(parses === firstParses)],
    ],
  );
} finally {
  await runner.close();
  rmSync(folder, { recursive: true });
}
