import { type Address, formatAddress } from './link/address.ts';
import { Face, FaceCounts } from './link/face.ts';
import { describeFailure, dial } from './link/sockets.ts';
import { monotonic } from './time.ts';
import type { Frame } from './wire/frame.ts';
import { formatName, type Name, prefixesOf } from './wire/name.ts';
import { type DataPacket, fullNameOf, newNonce, type Question, satisfies } from './wire/network-packets.ts';

/** Seconds before an Interest is sent again: after silence, and after a Nack whose cause may pass. */
const AFTER_SILENCE = 1;
const AFTER_NACK = 0.1;

/** The name does not exist, or no route covers it. NDN has one Nack for both. */
export class NotFound extends Error {
  override readonly name: string = 'NotFound';
}

interface Request {
  readonly question: Question;
  answer(frame: Frame): void;
  fail(error: Error): void;
}

/** Asks for Data over one connection. A later question about a name takes over its answers. */
export class Consumer {
  readonly timeout: number;
  private readonly requests = new Map<Name, Request>();
  private readonly peer: string;
  private face: Face | undefined;
  private failure: Error | undefined;

  private constructor(peer: string, timeout: number) {
    this.peer = peer;
    this.timeout = timeout;
  }

  /** `timeout` is the seconds for which each packet is awaited. */
  static async connect(address: Address, timeout: number): Promise<Consumer> {
    const consumer = new Consumer(formatAddress(address), timeout);
    const socket = await dial(address).catch((error) => {
      throw new Error(`cannot reach ${consumer.peer}: ${describeFailure(error)}; check --via.`);
    });
    consumer.face = new Face(0, socket, false, {
      counts: new FaceCounts(),
      receive: (_, frame) => consumer.receive(frame),
      closed: (_, error) => consumer.lose(error),
    });
    return consumer;
  }

  ask(question: Question, mustBeFresh: boolean): Promise<DataPacket> {
    const deadline = monotonic() + this.timeout;
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      let trouble = 'nothing answered';
      const end = (outcome: DataPacket | Error): void => {
        clearTimeout(timer);
        if (this.requests.get(question.name)?.fail === end) this.requests.delete(question.name);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const sendAfter = (seconds: number): void => {
        clearTimeout(timer);
        timer = setTimeout(send, Math.min(seconds, Math.max(deadline - monotonic(), 0)) * 1000);
      };
      const send = (): void => {
        const lifetime = deadline - monotonic();
        if (this.failure) end(this.failure);
        else if (lifetime <= 0) end(new Error(`${formatName(question.name)} timed out via ${this.peer}: ${trouble}.`));
        else {
          this.face?.send({ interest: { ...question, mustBeFresh, lifetime, nonce: newNonce() } });
          sendAfter(AFTER_SILENCE);
        }
      };
      const answer = ({ data, nack, linkDown }: Frame): void => {
        if (data) end(data);
        else if ((nack === 'no-route' || nack === 'unspecified') && !linkDown) end(this.notFound(question.name));
        else {
          if (linkDown) trouble = 'a router cannot reach its upstream';
          else trouble = nack === 'duplicate' ? 'the routes form a loop' : 'the network is congested';
          sendAfter(AFTER_NACK);
        }
      };
      this.requests.set(question.name, { question, answer, fail: end });
      send();
    });
  }

  close(): void {
    this.face?.close();
  }

  private notFound(name: Name): NotFound {
    return new NotFound(`${formatName(name)} was not found via ${this.peer}: no such name, or no route to it.`);
  }

  private receive(frame: Frame): void {
    const { data, interest, nack } = frame;
    if (interest && nack) this.requests.get(interest.name)?.answer(frame);
    if (data === undefined) return;
    const names = this.requests.has(data.name) ? [data.name] : [fullNameOf(data), ...prefixesOf(data.name)];
    for (const name of names) {
      const request = this.requests.get(name);
      if (request && satisfies(data, request.question)) request.answer(frame);
    }
  }

  private lose(error: Error | undefined): void {
    this.failure = new Error(`lost ${this.peer}: ${error ? describeFailure(error) : 'it closed the connection'}.`);
    for (const request of this.requests.values()) request.fail(this.failure);
  }
}
