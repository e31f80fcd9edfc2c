import { test } from 'vitest';
import { killWhileWriting } from './testing/kills.js';

test('kill -9 at 50 random points loses no acknowledged sample', () => killWhileWriting(142, 50));
