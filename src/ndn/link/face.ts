import type { Socket } from 'node:net';
import { Reassembler } from '../wire/fragments.ts';
import { beginsFrame, decodeFrame, encodeFrame, type Frame, frameSize } from '../wire/frame.ts';
import { MalformedPacket } from '../wire/tlv.ts';
import { isLoopback } from './address.ts';

/** With this many bytes unsent, a face that can wait is not read until they have gone. */
const BACKLOG = 256 * 1024;
/** Beyond this many, packets are dropped. NDN and PIOR both allow for loss. */
export const LONGEST_QUEUE = 8 * 1024 * 1024;
const KEEP_ALIVE_MS = 10_000;
const NOTHING = Buffer.alloc(0);

export class FaceCounts {
  packetsIn = 0;
  packetsOut = 0;
  bytesIn = 0;
  bytesOut = 0;
  /** Packets that found a send queue full. */
  dropped = 0;
  /** Packets that broke the format. */
  malformed = 0;
}

export interface FaceOwner {
  readonly counts: FaceCounts;
  /** May throw `MalformedPacket`. */
  receive(face: Face, frame: Frame): void;
  /** Hears of the first malformed packet that a face drops. */
  rejected?(face: Face, error: MalformedPacket): void;
  closed(face: Face, error: Error | undefined): void;
}

/** Frames over one connection. */
export class Face {
  readonly id: number;
  /** Whether the peer is on this machine. */
  readonly local: boolean;
  /** Whether the peer has sent a PIOR header, which no consumer does. */
  speaksPior = false;
  /** Whether it stops reading while its peer does. If both ends did, they could wait for ever. */
  waits: boolean;
  private readonly socket: Socket;
  private readonly owner: FaceOwner;
  private readonly reassembler = new Reassembler<Frame>();
  private speaksNdn = false;
  private hasRejected = false;
  private unread: Buffer = NOTHING;
  private batch: Uint8Array[] = [];
  private batchBytes = 0;

  constructor(id: number, socket: Socket, waits: boolean, owner: FaceOwner) {
    this.id = id;
    this.socket = socket;
    this.waits = waits;
    this.owner = owner;
    // A Unix socket has no port. A TCP peer that has already gone has no address, and is not trusted.
    this.local = socket.localPort === undefined || isLoopback(socket.remoteAddress ?? '');
    let failure: Error | undefined;
    socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    socket.on('data', (chunk: Buffer) => {
      owner.counts.bytesIn += chunk.length;
      this.unread = this.unread.length === 0 ? chunk : Buffer.concat([this.unread, chunk]);
      this.read();
    });
    socket.on('drain', () => this.read());
    socket.on('error', (error) => (failure = error));
    socket.on('close', () => owner.closed(this, failure));
  }

  /** Bytes that wait to be sent. */
  get queued(): number {
    return this.socket.writableLength + this.batchBytes;
  }

  send(frame: Frame): void {
    const { counts } = this.owner;
    const bytes = encodeFrame(frame);
    if (bytes === undefined || this.queued + bytes.length > LONGEST_QUEUE) {
      counts.dropped++;
      return;
    }
    counts.packetsOut++;
    counts.bytesOut += bytes.length;
    // One write for all that a turn produces: a system call costs more than a packet does.
    if (this.batch.push(bytes) === 1) process.nextTick(() => this.flush());
    this.batchBytes += bytes.length;
  }

  close(): void {
    this.socket.destroy();
  }

  private flush(): void {
    if (this.batch.length > 0 && this.socket.writable) this.socket.write(Buffer.concat(this.batch, this.batchBytes));
    this.batch = [];
    this.batchBytes = 0;
  }

  private backedUp(): boolean {
    if (this.batchBytes > BACKLOG) this.flush();
    return this.waits && this.socket.writableLength > BACKLOG;
  }

  private deliver(bytes: Uint8Array): void {
    const { owner } = this;
    try {
      const frame = decodeFrame(bytes, this.reassembler);
      owner.counts.packetsIn++;
      this.speaksNdn = true;
      if (frame.pior) this.speaksPior = true;
      owner.receive(this, frame);
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      owner.counts.malformed++;
      if (!this.hasRejected) owner.rejected?.(this, error);
      this.hasRejected = true;
    }
  }

  private read(): void {
    const { socket, unread, owner } = this;
    let start = 0;
    try {
      while (start < unread.length && !socket.destroyed && !this.backedUp()) {
        // Were this skipped, a web page could send commands in the body of a request.
        if (!this.speaksNdn && !beginsFrame(unread[start])) throw new MalformedPacket('it does not speak NDN');
        const size = frameSize(unread, start);
        if (size === undefined || start + size > unread.length) break;
        // A copy, or one stored packet would keep the whole chunk in memory.
        this.deliver(new Uint8Array(unread.subarray(start, (start += size))));
      }
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
      owner.counts.malformed++;
      socket.destroy(error);
    }
    this.unread = start === unread.length ? NOTHING : unread.subarray(start);
    if (this.backedUp()) socket.pause();
    else socket.resume();
  }
}
