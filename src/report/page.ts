// A page as plain data. Node writes it into the file, and the script beside it draws it.

import type { Axis, Chart, Method, Unit } from '../analysis/chart.ts';
import type { CountedGrid } from '../analysis/page-data/what-if-steps.ts';
import type { PackedTraffic } from './packed-traffic.ts';

/** Text, a number in its column's unit, a number with a spelling of its own, or nothing. */
export type Cell = string | number | { readonly value: number; readonly text: string } | null;

export interface Column {
  readonly title: string;
  /** For numbers. */
  readonly unit?: Unit;
  /** Whether its text is long enough to wrap. */
  readonly wraps?: boolean;
}

export interface Table {
  readonly title: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
  /** The rows that stand out. */
  readonly stressed?: readonly number[];
  /** How many rows show at first. */
  readonly shown?: number;
}

export interface Tile {
  readonly label: string;
  readonly value: string;
  readonly detail?: string;
}

export interface Bars {
  readonly axis: Axis;
  readonly method: Method;
  readonly bars: readonly { readonly name: string; readonly value: number }[];
}

/** The policies that have a model under every scheme. */
export const WHAT_IF_POLICIES: readonly string[] = ['lru', 'fifo', 'random', 'static'];

export interface WhatIf {
  readonly traffic: PackedTraffic;
  /** The length of the trace that the traffic was fitted to. */
  readonly observedSeconds?: number;
  readonly counted?: CountedGrid;
  readonly instances: number;
  /** In seconds, if a fetch takes any. */
  readonly fetchTime?: number;
  /** Where the controls start. */
  readonly policy: string;
  readonly size: number;
  readonly sizeUnit: 'entries' | 'bytes';
  readonly ttl: number;
  readonly renewed: number;
}

export interface NetworkMap {
  /** Placed within a square of side 1. */
  readonly routers: readonly {
    readonly name: string;
    readonly x: number;
    readonly y: number;
    readonly origin: boolean;
  }[];
  readonly edges: readonly (readonly [number, number])[];
  /** Each router's hit ratio, in each network compared. The first is shown first. */
  readonly runs: readonly { readonly name: string; readonly hitRatios: readonly number[] }[];
}

export type Block =
  | { readonly kind: 'heading' | 'text' | 'note' | 'code'; readonly text: string }
  /** Lines of a configuration file. */
  | { readonly kind: 'listing'; readonly lines: readonly string[] }
  | { readonly kind: 'warnings'; readonly items: readonly string[] }
  | { readonly kind: 'tiles'; readonly method?: Method; readonly tiles: readonly Tile[] }
  | { readonly kind: 'facts'; readonly facts: readonly (readonly [label: string, text: string])[] }
  | { readonly kind: 'row' | 'column'; readonly blocks: readonly Block[] }
  | ({ readonly kind: 'chart' } & Chart)
  | { readonly kind: 'bars'; readonly groups: readonly Bars[] }
  | ({ readonly kind: 'table' } & Table)
  | ({ readonly kind: 'what-if' } & WhatIf)
  | ({ readonly kind: 'map' } & NetworkMap);

export interface Section {
  readonly title: string;
  readonly blocks: readonly Block[];
}

export interface Page {
  readonly command: string;
  /** What the page is about, in a line. */
  readonly subject: string;
  readonly headline: string;
  readonly opening: readonly Block[];
  readonly sections: readonly Section[];
}
