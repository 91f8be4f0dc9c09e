/** The 64-bit key of one random stream or permutation. */
export type StreamKey = bigint;

function scramble(value: bigint): bigint {
  let z = BigInt.asUintN(64, value + 0x9e3779b97f4a7c15n);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

/** The key for one named use of a seed. Every step is a bijection, so no two seeds share a key for a name. */
export function streamKey(seed: bigint, name: string): StreamKey {
  let key = scramble(seed);
  for (const character of name) key = scramble(key ^ BigInt(character.charCodeAt(0)));
  return key;
}
