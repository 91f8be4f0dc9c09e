/** Seven bits a byte, the lowest first, as Parquet's run headers and Snappy's preamble have them. */
export function varint(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value >>>= 7) bytes.push(value & 0x7f | 0x80);
  return [...bytes, value];
}
