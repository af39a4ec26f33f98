package lowdim.internal.core.codes;

/**
 * A code as a {@link LookupTable} reads it.
 *
 * @param levels holds the bits of the levels, from the byte {@code from} on
 * @param centroidDot the product of y with the coordinates of the row's centroid
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record OpenCode(CodeHeader header, byte[] levels, int from, double centroidDot) {
  /** A group of 32 bits, of which the lowest comes first. */
  public int word(int index) {
    return BitPacking.word(levels, from + Integer.BYTES * index);
  }
}
