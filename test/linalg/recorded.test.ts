import * as linalg from 'lanework/linalg';
import recorded from '../fixtures/numpy/linalg.json';
import { testRecorded } from '../operations/recorded-calls.js';

testRecorded("as NumPy's linear algebra", recorded, linalg);
