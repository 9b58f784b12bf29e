// The servers that the router is compared with. Each runs in a process of its own, and prints its address.
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { produce } from '@ndn/endpoint';
import { Forwarder } from '@ndn/fw';
import { L3Face, StreamTransport } from '@ndn/l3face';
import { Data, digestSigning } from '@ndn/packet';
import { Encoder } from '@ndn/tlv';
import { CONTENT_BYTES, INTEREST_BYTES, NAMES } from './client.ts';

const packets = NAMES.map((name) => new Data(name, Data.FreshnessPeriod(60_000), new Uint8Array(CONTENT_BYTES)));
await Promise.all(packets.map((data) => digestSigning.sign(data)));

/** An NDNts forwarder, and a producer inside it whose Data is signed and encoded already. */
function ndnts(): (socket: Socket) => void {
  const fw = Forwarder.create();
  const byName = new Map(packets.map((data) => [data.name.valueHex, data]));
  produce('/demo', async ({ name }) => byName.get(name.valueHex), { fw, concurrency: 64 });
  return (socket) => fw.addFace(new L3Face(new StreamTransport(socket)));
}

/** Reads nothing, and sends a Data packet for each Interest's worth of bytes: the most that the client can take. */
function ceiling(): (socket: Socket) => void {
  const answer = Encoder.encode(packets[0]);
  const answers = Buffer.alloc(NAMES.length * answer.length, answer);
  return (socket) => {
    let unanswered = 0;
    socket.on('data', (chunk) => {
      unanswered += chunk.length;
      socket.write(answers.subarray(0, Math.floor(unanswered / INTEREST_BYTES) * answer.length));
      unanswered %= INTEREST_BYTES;
    });
  };
}

const accept = process.argv[2] === 'ndnts' ? ndnts() : ceiling();
const server = createServer({ noDelay: true }, (socket) => accept(socket.on('error', () => {})));
server.listen(0, '127.0.0.1', () => console.error(`listening on 127.0.0.1:${(server.address() as AddressInfo).port}`));
