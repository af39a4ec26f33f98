package lowdim.internal.core.random;

/**
 * What a stream of draws is for. Streams of one seed with different purposes are independent. The
 * codes are part of "the same seed gives the same projection": add new ones, never change one.
 */
public enum Purpose {
  MATRIX(0),
  SIGNS(1),
  COORDINATES(2),
  CLUSTERING(3),
  ROW_HASH(4),
  FINGERPRINT(5),
  PHASES(20),
  RADII(21),
  FASTFOOD(22),
  FILTERS(23),
  CLASS_CODES(24),
  DERIVED_SEEDS(25),
  RANGE_FINDER(26),
  ROTATION(27);

  final int code;

  Purpose(int code) {
    this.code = code;
  }
}
