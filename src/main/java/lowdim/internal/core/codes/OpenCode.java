package lowdim.internal.core.codes;

/**
 * A code with its header parsed, ready to be scored by a {@link LookupTable}.
 *
 * @param levels holds the bits of the quantized coordinates y, from the byte {@code from} on
 * @param centroidDot the dot product of y with the rotated centroid of the row
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record OpenCode(CodeHeader header, byte[] levels, int from, double centroidDot) {
  /** A group of 32 bits, of which the lowest comes first. */
  public int word(int index) {
    return BitPacking.word(levels, from + Integer.BYTES * index);
  }
}
