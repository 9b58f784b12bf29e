// Misses counted by libCacheSim at commit aa0fc40 (October 2024), with no warm-up. Each trace of seeded-traces.ts was
// written as an oracleGeneral file, and run twice, with the miss ratio printed to eight places:
//
//   cachesim TRACE oracleGeneral POLICY 25,100,500 --ignore-obj-size 1
//   cachesim TRACE oracleGeneral POLICY 20000,120000 --ignore-obj-size 0
//
// That commit's S3-FIFO was patched to follow the version of February 2025, in which new keys fill the main queue once
// the small one is full, until the first eviction. So patched, it repeats the CloudPhysics counts in libcachesim.test.ts.
export const ENTRIES = [25, 100, 500];
export const BYTES = [20_000, 120_000];

/** At each size in `ENTRIES`. */
export const MISSES_IN_ENTRIES = {
  zipf: {
    lru: [18363, 15873, 10725],
    fifo: [18552, 16393, 11596],
    lfu: [16538, 14064, 9651],
    clock: [18233, 15655, 10487],
    sieve: [16395, 13906, 9651],
    s3fifo: [16147, 13696, 9438],
    arc: [16464, 13928, 9695],
    belady: [14398, 10992, 6227],
  },
  'scans and loops': {
    lru: [18830, 17220, 10439],
    fifo: [18952, 17507, 10704],
    lfu: [18020, 16052, 9996],
    clock: [18758, 17129, 10929],
    sieve: [17803, 16049, 9996],
    s3fifo: [17618, 15996, 10423],
    arc: [17790, 16142, 10394],
    belady: [15924, 11769, 7781],
  },
  'shifting popularity': {
    lru: [16899, 12529, 4488],
    fifo: [17248, 13364, 5029],
    lfu: [18831, 17384, 12361],
    clock: [16699, 12262, 4545],
    sieve: [15078, 11856, 7334],
    s3fifo: [14590, 11242, 5359],
    arc: [14985, 11399, 4639],
    belady: [12002, 7563, 2434],
  },
  'one-hit wonders': {
    lru: [19225, 17887, 15201],
    fifo: [19311, 18210, 15855],
    lfu: [17443, 15908, 13498],
    clock: [19160, 17723, 14942],
    sieve: [17454, 15914, 13498],
    s3fifo: [17386, 15757, 13153],
    arc: [17502, 15783, 13126],
    belady: [16262, 14078, 11484],
  },
  recency: {
    lru: [17456, 13908, 6615],
    fifo: [17558, 14167, 6791],
    lfu: [19682, 19318, 17672],
    clock: [17391, 13737, 6509],
    sieve: [18034, 15221, 8125],
    s3fifo: [17769, 14785, 8142],
    arc: [17349, 13862, 7655],
    belady: [12991, 8689, 4381],
  },
};

/** At each size in `BYTES`. The peer's ARC adapts by bytes where ours adapts by whole objects, so it is left out. */
export const MISSES_IN_BYTES = {
  zipf: {
    lru: [16997, 12018],
    fifo: [17390, 12820],
    lfu: [14958, 10629],
    clock: [16783, 11775],
    sieve: [14731, 10626],
    s3fifo: [14753, 10490],
    belady: [12502, 7276],
  },
  'scans and loops': {
    lru: [17918, 11794],
    fifo: [18161, 12053],
    lfu: [16729, 14002],
    clock: [17808, 11759],
    sieve: [16684, 14004],
    s3fifo: [16651, 11262],
    belady: [13851, 8498],
  },
  'shifting popularity': {
    lru: [14484, 6409],
    fifo: [15081, 7181],
    lfu: [16955, 12940],
    clock: [14174, 6346],
    sieve: [12807, 8067],
    s3fifo: [12646, 6721],
    belady: [9387, 3274],
  },
  'one-hit wonders': {
    lru: [18470, 15857],
    fifo: [18700, 16418],
    lfu: [16675, 14102],
    clock: [18322, 15615],
    sieve: [16687, 14102],
    s3fifo: [16435, 13719],
    belady: [14999, 11949],
  },
  recency: {
    lru: [15536, 8296],
    fifo: [15683, 8555],
    lfu: [18935, 17501],
    clock: [15382, 8184],
    sieve: [16157, 9472],
    s3fifo: [16118, 9719],
    belady: [10545, 4579],
  },
};

/** By entries. At 25 the peer has no room for a window, and stores nothing. */
export const WTINYLFU_MISSES = {
  zipf: { 100: 13807, 500: 9406 },
  'scans and loops': { 100: 15837, 500: 10159 },
  'shifting popularity': { 100: 12006, 500: 9827 },
  'one-hit wonders': { 100: 15919, 500: 13520 },
  recency: { 100: 16406, 500: 16885 },
};
