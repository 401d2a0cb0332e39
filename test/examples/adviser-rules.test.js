import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { loadFlow } from '../../dist/flow/loader.js';
import { projectPath } from '../support/processes.js';
import { Random } from '../support/random.js';
import { fileOf, flowOver } from './support.js';

// Node 20 cannot import TypeScript, but a flow can.
const modules = await loadFlow(
  pathToFileURL(
    flowOver(
      'adviser',
      `
  import * as engine from 'EXAMPLE/engine.js';
  import * as rules from 'EXAMPLE/rules.js';
  export default () => ({ ...engine, ...rules });`,
    ),
  ),
);
const { ANY, nextStep, readRules } = modules();

const TEXT = readFileSync(projectPath('examples/adviser/rules.yaml'), 'utf8');
const read = (content) => readRules(pathToFileURL(fileOf('rules.yaml', content)));
const visitOf = (department, answers = {}) => ({
  department,
  answers: new Map(Object.entries(answers)),
  declined: new Set(),
});

const [NAMES, ANSWERS] = [[...'pqrst'], [...'abc']];

function randomRules(random) {
  const some = (items, share) => items.filter(() => random.next() < share);
  const several = (most, make) => Array.from({ length: 1 + random.below(most) }, make);
  const wanted = () => [...new Set(several(2, () => random.pick(ANSWERS)))];
  const rule = () => Object.fromEntries(some(NAMES, 0.6).map((name) => [name, wanted()]));
  return {
    questions: Object.fromEntries(NAMES.map((name) => [name, { firm: random.next() < 0.15 }])),
    departments: { all: several(8, (_, name) => ({ name, rules: several(2, rule) })) },
    adapt: [{ when: {}, skipped: 0, declined: random.below(3), strategy: 'quick' }],
  };
}

t.test('for any rules and answers, the adviser asks, recommends and compromises as it should', async (t) => {
  const random = new Random(10);
  const seen = { ask: 0, recommend: 0, compromise: 0, cut: 0 };
  const faults = [];
  for (let round = 0; round < 1500; round++) {
    const rules = randomRules(random);
    const visit = visitOf('all');
    const { answers, declined } = visit;
    const check = (holds, claim) => holds || faults.push(`round ${round}: ${claim}`);
    const unmet = (rule) => Object.keys(rule).filter((name) => ![ANY, ...rule[name]].includes(answers.get(name)));
    const distance = ({ rules: own }) =>
      Math.min(
        ...own.map(unmet).map((names) => (names.some((name) => rules.questions[name].firm) ? 99 : names.length)),
      );

    for (let step; step?.kind !== 'compromise' && faults.length === 0; seen[step.kind]++) {
      step = nextStep(rules, visit);
      const left = rules.departments.all.filter((product) => !declined.has(product));
      const live = left.flatMap((one) => one.rules).filter((rule) => !unmet(rule).some((name) => answers.has(name)));
      const proved = left.filter((product) => distance(product) === 0);
      check(proved.length > 0 === (step.kind === 'recommend'), 'recommends as soon as a rule is proved');
      if (step.kind === 'recommend') {
        check(proved.includes(step.product), 'recommends what is proved');
        declined.add(step.product);
      } else if (step.kind === 'ask') {
        check(!answers.has(step.question), 'asks nothing twice');
        check(
          live.some((rule) => step.question in rule),
          'asks only what a live rule needs',
        );
        answers.set(step.question, random.next() < 0.1 ? ANY : random.pick(ANSWERS));
      } else {
        const near = left.map(distance).filter((count) => count < 99);
        const counts = step.offers.map((offer) => offer.unmet.length);
        check(live.length === 0, 'compromises only when no rule is live');
        check(`${counts}` === `${near.sort().slice(0, 3)}`, 'offers the nearest three, the nearest first');
        check(`${counts}` === `${step.offers.map(({ product }) => distance(product))}`, 'counts what is unmet');
        check(new Set(step.offers.map(({ product }) => product)).size === counts.length, 'offers nothing twice');
        if (near.length > 3) seen.cut++;
      }
    }
  }
  t.same(faults, []);
  for (const [kind, count] of Object.entries(seen)) t.ok(count > 200, `${kind} was tried ${count} times`);
});

t.test('the strategy follows the caller', async (t) => {
  const rules = read(TEXT);
  rules.departments.hats = [{ rules: [{ season: ['winter'], budget: ['large'] }] }, { rules: [{ filling: ['down'] }] }];
  const question = (answers) => nextStep(rules, visitOf('hats', answers)).question;
  t.equal(question({ group: ANY }), 'season', "thorough: the shop's favourite first");
  t.equal(question({ group: ANY, travel: ANY }), 'filling', 'quick, after two skips: the shortest way');
  t.same(nextStep(rules, visitOf('tents', { group: 'club' })), { kind: 'agent' });
  t.equal(nextStep(rules, visitOf('tents', { group: ANY })).kind, 'ask', 'no preference does not make a club');
});

t.test('a fault in a rules file is named with its place', async (t) => {
  const lineOf = (words) => TEXT.split('\n').findIndex((line) => line.includes(words)) + 1;
  for (const [good, bad, message] of [
    [
      'season: winter, budget',
      'season: Winter, budget',
      'departments.tents.0.rules.0.season: "Winter" is not one of summer, winter',
    ],
    [
      'travel: foot, budget',
      'constructor: foot, budget',
      'departments.tents.1.rules.0.constructor: there is no such question',
    ],
    ['{ group: club }', '{ group: [club, crowd] }', 'adapt.2.when.group: "crowd" is not one of'],
    ['dollars: 90', 'dollars: ninety', 'departments.tents.2.dollars: expected a whole number'],
    ['skipped: 2', 'skiped: 2', 'adapt.0: Unrecognized key: "skiped"'],
    ['{ summer: summer trips, winter: winter trips }', '{}', 'questions.season.answers: expected from 1 to 7'],
    ['  travel:\n', '  season:\n', 'Map keys must be unique'],
  ]) {
    t.throws(() => read(TEXT.replace(good, bad)), { message: `rules.yaml:${lineOf(good.trimEnd())}: ${message}` });
  }
  t.throws(() => read(''), { message: 'rules.yaml:1: the file:' });
  t.throws(() => read(Buffer.from(TEXT.replace('shop', 'café'), 'latin1')), {
    message: 'rules.yaml:1: this is not UTF-8',
  });
});

t.test('a rules file reads the same however it was saved', async (t) => {
  const wide = () => Buffer.from(`\ufeff${TEXT}`, 'utf16le');
  const saved = [`\ufeff${TEXT}`, TEXT.replaceAll('\n', '\r\n'), TEXT.replaceAll('\n', '\r'), wide(), wide().swap16()];
  for (const content of saved) t.same(read(content), read(TEXT));
});
