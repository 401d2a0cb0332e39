// A sales adviser. What it sells and asks is in rules.yaml, and engine.ts decides what comes next.
import { type Call, type Prompt, sayAs, yesNo } from 'tipring/flow';
import { ANY, adaptationFor, type Candidate, nextStep, type Visit } from './engine.js';
import { type Product, type Question, type Rules, readRules } from './rules.js';

/** Why the caller is handed over. */
type Reason = 'buying' | 'no match' | 'rule' | 'asked' | 'failed';

export default async (call: Call) => {
  // Read for each call, so that an edit needs no restart.
  const rules = readRules(new URL(String(call.parameters.rules ?? 'rules.yaml'), import.meta.url));
  const visit: Visit = { department: '', answers: new Map(), declined: new Set() };
  call.configure({ agent: (reason) => handOver(call, visit, reason), confirmBelow: 0.6 });
  await call.say([rules.greeting, 'Say agent or press 0 for our staff, and say start again or press 9 to go back.']);
  for (;;) {
    const outcome = await call.commands({ 'start again': { key: '9' } }, () => advise(call, rules, visit));
    if (outcome !== 'start again') return handOver(call, visit, outcome.reason, outcome.product);
    visit.department = '';
    visit.answers.clear();
    visit.declined.clear();
  }
};

async function advise(call: Call, rules: Rules, visit: Visit): Promise<{ reason: Reason; product?: Product }> {
  visit.department = await call.menu('What are you looking for?', Object.keys(rules.departments));
  for (let announced: unknown; ; ) {
    const adaptation = adaptationFor(rules, visit);
    if (adaptation && adaptation !== announced) await call.say(adaptation.say);
    announced = adaptation;

    const step = nextStep(rules, visit);
    if (step.kind === 'agent') return { reason: 'rule' };
    if (step.kind === 'compromise') {
      const product = await compromise(call, rules, step.offers);
      return { reason: product ? 'buying' : 'no match', product };
    }
    if (step.kind === 'ask') {
      visit.answers.set(step.question, await ask(call, rules.questions[step.question] as Question));
    } else if (await call.ask(yesNo(['I recommend', describe(step.product), 'Would you like it?']))) {
      return { reason: 'buying', product: step.product };
    } else visit.declined.add(step.product);
  }
}

async function ask(call: Call, { ask: prompt, answers }: Question): Promise<string> {
  const options = Object.fromEntries(Object.entries(answers).map(([word, phrase]) => [phrase, { phrases: [word] }]));
  const chosen = await call.menu(prompt, { ...options, 'no preference': { phrases: ['any', "I don't mind"] } });
  return Object.keys(answers).find((word) => answers[word] === chosen) ?? ANY;
}

async function compromise(call: Call, rules: Rules, offers: readonly Candidate[]): Promise<Product | undefined> {
  if (offers.length === 0) {
    await call.say('I have nothing more that would suit you.');
    return undefined;
  }
  const phrase = ([question, wanted]: Candidate['unmet'][number]): string =>
    wanted.map((word) => rules.questions[question]?.answers[word]).join(' or ');
  await call.say('I have nothing more that fits exactly, but here is what comes nearest.');
  const chosen = await call.browse(offers, {
    label: ({ product }) => product.name,
    describe: ({ product, unmet }) => [describe(product), `It would mean ${unmet.map(phrase).join(', and ')}.`],
    silenceMeansNext: true,
  });
  return chosen?.product;
}

function describe({ name, dollars, pitch }: Product): Prompt {
  return [`${name}, at`, sayAs('currency', dollars), `. ${pitch}`];
}

async function handOver(call: Call, visit: Visit, reason: Reason, product?: Product): Promise<void> {
  // Encoded as a web form is, so that nothing in it can be taken for another field or header.
  const summary = new URLSearchParams({ reason, caller: call.caller.slice(0, 64) });
  if (visit.department) summary.set('department', visit.department);
  if (product) summary.set('product', product.name);
  for (const [question, answer] of visit.answers) summary.set(`answer.${question}`, answer);
  for (const { name } of [...visit.declined].slice(-5)) summary.append('declined', name);

  await call.say(product ? 'Good choice. Please hold for an agent to take your order.' : 'Please hold for an agent.');
  const agent = String(call.parameters.agent ?? 'sip:agent@127.0.0.1:5071');
  const outcome = await call.transfer(agent, { type: 'bridge', headers: { 'X-Adviser-Summary': `${summary}` } });
  if (outcome !== 'completed') await call.say('Sorry, no agent is free. Please call again later. Goodbye.');
}
