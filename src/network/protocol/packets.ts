// What routers and origins say to each other. Packets are plain data, and nobody changes one once it is sent.
// The numbered kinds are those of Kan et al., Tables 1 and 2. The others close the gaps that docs/pior.md lists.

/** In a FaceList: the packet began at this router. In a route: the upstream link is down. */
export const NO_FACE = -1;
export const NO_VERSION = -1;

/** An object as its origin gave it. The host adds its own fields, such as the signed bytes, and caches keep them. */
export interface Content {
  /** Bytes. */
  readonly size: number;
  /** Seconds for which a plain NDN copy stays fresh, from its arrival at each cache. */
  readonly freshnessPeriod: number;
  /** Grows with each update. Only reactive validation reads it. */
  readonly version: number;
}

/**
 * A path, from its upstream end. Each node that a packet passes on the way up adds an entry, and takes that entry
 * off a packet that comes down (the paper's FaceListBack).
 */
export interface FaceList {
  /** Where the packet came in. */
  readonly face: number;
  /** Who added this entry. */
  readonly node: number;
  readonly below: FaceList | undefined;
  readonly length: number;
}

/** A moment in the life of an origin. Serials from different epochs cannot be compared. */
export interface Stamp {
  readonly epoch: number;
  readonly serial: number;
}

interface Routed {
  /** The prefix, and so the origin, that the packet belongs to. */
  readonly route: number;
}

interface Named extends Routed {
  readonly name: number;
}

/** Interest-1 is plain NDN's. Interest-2 asks for PIOR's consistency. */
export interface Interest extends Named {
  readonly kind: 'interest-1' | 'interest-2';
  readonly nonce: number;
  /** Seconds. */
  readonly lifetime: number;
  readonly hopLimit: number;
  readonly mustBeFresh: boolean;
  /** The sender's number for this Interest, which the answer echoes. */
  readonly token: number;
  /** It has already waited on another Interest, so no router holds it back again. */
  readonly urgent: boolean;
  /** Undefined from a consumer. */
  readonly faceList: FaceList | undefined;
  /** Under reactive validation: the newest version that a router below holds. */
  readonly heldVersion: number;
  /** Routers passed, and the highest centrality among them. */
  readonly hops: number;
  readonly centrality: number;
}

/** Data-1 is plain NDN's. Data-2 is eligible for publishing, so it may be cached, and Data-3 is not. */
export interface Data extends Named {
  readonly kind: 'data-1' | 'data-2' | 'data-3';
  readonly content: Content;
  readonly token: number;
  /** On `pior`'s Data-2: a moment at which the content was current. */
  readonly stamp: Stamp | undefined;
  /** At that moment the origin registered every router in the FaceList of the Interest with this token. */
  readonly confirmed: boolean;
  readonly fromCache: boolean;
  /** Routers passed since the node that answered, and the highest centrality among them. */
  readonly hops: number;
  readonly centrality: number;
}

export interface Nack extends Named {
  readonly kind: 'nack';
  readonly reason: 'congestion' | 'duplicate' | 'no-route';
  readonly nonce: number;
  readonly token: number;
}

export interface NotModified extends Named {
  readonly kind: 'not-modified';
  readonly version: number;
  readonly token: number;
}

/** Interest-3: a router has stored a copy, and under `pior` this is the copy's stamp. */
export interface Registration extends Named {
  readonly kind: 'interest-3';
  readonly faceList: FaceList;
  readonly stamp: Stamp | undefined;
  readonly token: number;
}

/** The copy that was registered with this token was still current at this moment. */
export interface Confirmation extends Named {
  readonly kind: 'confirmation';
  readonly faceListBack: FaceList;
  readonly stamp: Stamp;
  readonly token: number;
}

export interface Signature {
  readonly node: number;
  /** Whether that router still holds a copy. */
  readonly holds: boolean;
}

/** Data-4 pushes new content. Data-5, the cleanup, has none. Every router on the path acts on it. */
export interface Notice extends Named {
  readonly kind: 'data-4' | 'data-5';
  readonly faceListBack: FaceList;
  readonly content: Content | undefined;
  /** Under `pior`: when it was first sent, and the routers that have acted on it so far. */
  readonly stamp: Stamp | undefined;
  readonly signatures: readonly Signature[];
}

/** The last router on a notice's path acknowledges it for all of them. */
export interface Receipt extends Routed {
  readonly kind: 'receipt';
  readonly stamp: Stamp;
  readonly signatures: readonly Signature[];
}

/** A router asks for a lease, and reports the hits that the origin did not see. */
export interface Renewal extends Routed {
  readonly kind: 'renewal';
  readonly faceList: FaceList;
  /** On the router's clock. */
  readonly sentAt: number;
  readonly hits: readonly (readonly [name: number, count: number])[];
}

/** For `duration` seconds from `sentAt`, the router may serve the copies that were confirmed at `since` or later. */
export interface Lease extends Routed {
  readonly kind: 'lease';
  readonly faceListBack: FaceList;
  readonly since: Stamp;
  readonly sentAt: number;
  readonly duration: number;
}

export type UpstreamPacket = Interest | Registration | Receipt | Renewal;
export type DownstreamPacket = Data | Nack | NotModified | Confirmation | Notice | Lease;
export type Packet = UpstreamPacket | DownstreamPacket;

type ConsumerFields = Pick<Interest, 'route' | 'name' | 'nonce' | 'lifetime' | 'hopLimit' | 'mustBeFresh' | 'token'>;

/** An Interest as a consumer sends it. */
export function consumerInterest(kind: Interest['kind'], fields: ConsumerFields, urgent = false): Interest {
  return {
    kind,
    route: fields.route,
    name: fields.name,
    nonce: fields.nonce,
    lifetime: fields.lifetime,
    hopLimit: fields.hopLimit,
    mustBeFresh: fields.mustBeFresh,
    token: fields.token,
    urgent,
    faceList: undefined,
    heldVersion: NO_VERSION,
    hops: 0,
    centrality: 0,
  };
}

/** Data as an origin or a cache first sends it. */
export function dataFor(
  { route, name, token }: Named & { readonly token: number },
  kind: Data['kind'],
  content: Content,
  fromCache: boolean,
  stamp?: Stamp,
  confirmed = false,
): Data {
  return { kind, route, name, content, token, stamp, confirmed, fromCache, hops: 0, centrality: 0 };
}

export function nackFor({ route, name, nonce, token }: Interest, reason: Nack['reason']): Nack {
  return { kind: 'nack', route, name, reason, nonce, token };
}

export function appended(below: FaceList | undefined, face: number, node: number): FaceList {
  return { face, node, below, length: below === undefined ? 1 : below.length + 1 };
}

/** The entries of a path, from its upstream end. */
export function entriesOf(list: FaceList | undefined): FaceList[] {
  const entries: FaceList[] = [];
  for (let entry = list; entry; entry = entry.below) entries.push(entry);
  return entries;
}

/** A path's faces in the paper's order: from downstream. */
export function facesOf(list: FaceList | undefined): number[] {
  return entriesOf(list)
    .map(({ face }) => face)
    .filter((face) => face !== NO_FACE)
    .reverse();
}
