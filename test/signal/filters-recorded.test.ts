import * as signal from 'lanework/signal';
import recorded from '../fixtures/numpy/filters.json';
import { testRecorded } from '../operations/recorded-calls.js';

testRecorded('as SciPy filters', recorded, signal);
