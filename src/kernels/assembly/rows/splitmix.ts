/** Output number `index` of the SplitMix64 sequence that starts from `key`. */
export function splitMix(key: u64, index: u64): u64 {
  let z = key + (index + 1) * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}
