export type {
  BrowseOptions,
  Call,
  Command,
  FetchOptions,
  Flow,
  FormOptions,
  RecordOptions,
  Reopening,
  Settings,
  TransferOptions,
  TransferOutcome,
} from './flow/call.js';
export { type ChoiceOptions, choice, type MenuOption, yesNo } from './flow/choices.js';
export { HangUp, NoAnswer } from './flow/endings.js';
export {
  audio,
  type Escalating,
  type Prompt,
  type PromptPart,
  pause,
  type Recording,
  type SayAsType,
  sayAs,
} from './flow/prompts.js';
export type { Listening, Question, QuestionOptions } from './flow/question.js';
export {
  cardExpiry,
  cardNumber,
  type DigitsOptions,
  date,
  digits,
  type Expiry,
  type GrammarOptions,
  grammar,
  money,
  number,
  phone,
  type RangeOptions,
  zipCode,
} from './flow/questions.js';
export type { PhraseName, Wording } from './flow/wording.js';
