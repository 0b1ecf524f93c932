#!/usr/bin/env node
/** Picks one of the two builds of main.ts that lie beside this file in dist/. See scripts/bundle-command.ts. */
import { createRequire } from 'node:module';
import { isEverydayQuery } from './everyday.js';

if (isEverydayQuery(process.argv.slice(2))) createRequire(import.meta.url)('./query.cjs');
else void import(new URL('cli.js', import.meta.url).href);
