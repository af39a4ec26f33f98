package lowdim.internal.io.scan;

/** What a column holds, as far as choosing features goes. */
public enum ColumnKind {
  NUMBER,
  WHOLE_NUMBER,
  /** Digits of one length with leading zeros, such as a postcode. */
  CODE,
  /** An unnamed index, a partition's number or a time. */
  KEY,
  /** Vectors by their type: lists of numbers, or ML vectors. */
  VECTOR,
  /** Text that parses as vectors. */
  TEXT_VECTOR,
  /** What may be vectors and cannot be read, such as bytes. */
  UNREADABLE,
  OTHER;

  public boolean isVector() {
    return this == VECTOR || this == TEXT_VECTOR;
  }

  public boolean isScalar() {
    return !isVector() && this != UNREADABLE && this != OTHER;
  }
}
