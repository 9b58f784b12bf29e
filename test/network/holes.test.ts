// Each history makes the printed protocol return an old version after it has acknowledged a newer one.
import { describe, expect, test } from 'vitest';
import { FORK, kind, Lab, LEASE } from './lab.ts';

const toRight = ({ to, from }) => to === 'right' || from === 'right';

const HISTORIES = {
  'an update overtakes an Interest-3'(lab) {
    lab.fetch('left');
    lab.read('right');
    const registration = lab.settle(kind('interest-3'));
    lab.update();
    lab.settle();
    lab.release(registration);
  },
  'an Interest-3 arrives after the cleanup'(lab) {
    lab.fetch('left');
    lab.read('right');
    const registration = lab.settle(kind('interest-3'));
    lab.ineligible.add(1);
    lab.update();
    lab.settle();
    lab.release(registration);
    lab.update();
  },
  'an Interest-3 is lost'(lab) {
    lab.fetch('left');
    lab.read('right');
    lab.settle(kind('interest-3'));
    lab.update();
  },
  'a Data-4 is lost'(lab) {
    lab.fetch('right');
    lab.update();
    lab.settle(toRight);
  },
  'a Data-5 is lost'(lab) {
    lab.fetch('right');
    lab.ineligible.add(1);
    lab.update();
    lab.settle(toRight);
  },
  'a Data-4 is still on its way'(lab) {
    lab.fetch('right');
    lab.update();
    lab.read('right');
  },
  'a Data-4 overtakes the Data-2 before it'(lab) {
    lab.read('right');
    const data = lab.settle((flight) => flight.to === 'right' && flight.packet.kind === 'data-2');
    lab.update();
    lab.settle();
    lab.release(data);
  },
  'the origin restarts'(lab) {
    lab.fetch('right');
    lab.startOrigin();
    lab.update();
    lab.read('right');
  },
  'a link is cut'(lab) {
    lab.fetch('right');
    lab.update();
    lab.settle(toRight);
    lab.pass(LEASE, () => lab.settle(toRight));
    lab.read('right');
    lab.settle(toRight);
  },
  'a read joins a pending Interest for a published key': joinLate,
  'a read joins a pending Interest for an unpublished key'(lab) {
    lab.ineligible.add(1);
    joinLate(lab);
  },
};

function joinLate(lab) {
  lab.read('right');
  const data = lab.settle(({ to }) => to === 'right');
  lab.update();
  lab.settle();
  lab.read('right');
  lab.release(data);
}

function play(scheme, history) {
  const lab = new Lab(scheme, FORK);
  history(lab);
  lab.settle();
  lab.pass(LEASE);
  lab.fetch('right');
  return lab;
}

describe.each(Object.keys(HISTORIES))('%s', (name) => {
  test('pior-paper returns the old version', () => {
    expect(play('pior-paper', HISTORIES[name]).violations).toBeGreaterThan(0);
  });

  test('pior does not, and acknowledges within a lease', () => {
    const lab = play('pior', HISTORIES[name]);
    expect(lab.violations).toBe(0);
    expect(lab.reads.at(-1).version).toBe(lab.versions.get(1));
    for (const { at, acknowledgedAt } of lab.updates) expect(acknowledgedAt).toBeLessThanOrEqual(at + LEASE);
  });
});
