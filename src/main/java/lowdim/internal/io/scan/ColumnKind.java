package lowdim.internal.io.scan;

/** What a column holds, as far as choosing features goes. */
public enum ColumnKind {
  NUMBER,
  WHOLE_NUMBER,
  /** Digits of one length with leading zeros, such as a postcode. */
  CODE,
  /** An unnamed index, a partition's number or a time. */
  KEY,
  /** Vectors in the format's own way: a column of lists, or the cells of delimited text. */
  VECTOR,
  /** Vectors that must first be unwrapped: in text, in a field of a struct, or in a list. */
  WRAPPED_VECTOR,
  /** What looks like vectors and cannot be read. */
  LOOKALIKE,
  OTHER;

  public boolean isVector() {
    return this == VECTOR || this == WRAPPED_VECTOR;
  }

  public boolean isScalar() {
    return !isVector() && this != LOOKALIKE && this != OTHER;
  }
}
