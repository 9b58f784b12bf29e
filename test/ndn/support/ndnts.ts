import { Forwarder } from '@ndn/fw';
import { L3Face, StreamTransport } from '@ndn/l3face';
import { TcpTransport, UnixTransport } from '@ndn/node-transport';
import { onTestFinished } from 'vitest';
import { parseAddress } from '../../../src/ndn/link/address.ts';
import { server } from './network.ts';

function forwarder() {
  const fw = Forwarder.create();
  onTestFinished(() => fw.close());
  return fw;
}

/** An NDNts forwarder whose default route is this node. */
export async function ndntsConsumer(node) {
  const fw = forwarder();
  const address = parseAddress(node.address, 'address');
  await ('path' in address ? UnixTransport.createFace({ fw }, address.path) : TcpTransport.createFace({ fw }, address));
  return fw;
}

/** An NDNts forwarder that routers can connect to. */
export async function ndntsProducer() {
  const fw = forwarder();
  const { address } = await server((socket) => {
    socket.on('error', () => {});
    fw.addFace(new L3Face(new StreamTransport(socket)));
  });
  return { fw, address };
}
