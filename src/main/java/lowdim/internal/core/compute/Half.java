package lowdim.internal.core.compute;

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
public final class Half {
  private Half() {}

  /** Exact, since a float holds every such number. */
  public static float toFloat(short bits) {
    int exponent = (bits >> 10) & 31;
    int fraction = bits & 1023;
    int size =
        switch (exponent) {
          case 0 -> Float.floatToRawIntBits(fraction * 0x1p-24f);
          case 31 -> (255 << 23) | (fraction << 13);
          default -> ((exponent - 15 + 127) << 23) | (fraction << 13);
        };
    return Float.intBitsToFloat((bits & Integer.MIN_VALUE) | size);
  }
}
