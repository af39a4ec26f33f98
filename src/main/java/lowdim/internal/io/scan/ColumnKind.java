package lowdim.internal.io.scan;

/** What a column holds, as far as choosing features goes. */
public enum ColumnKind {
  NUMBER,
  WHOLE_NUMBER,
  /** Digits of one length with leading zeros, such as a postcode. */
  CODE,
  /** An unnamed index, a partition's number or a time. */
  KEY,
  VECTOR,
  OTHER
}
