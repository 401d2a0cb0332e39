import { runGroup } from '../support/groups.js';

runGroup('media');
