package lowdim.internal.ml.columns;

import lowdim.internal.core.Choices;

/** What happens to a row that is null, not finite or of the wrong width. */
public enum OnInvalid {
  ERROR("Mend the row, or set handleInvalid to skip (drop such rows) or keep (give them null)."),
  SKIP(null),
  KEEP(null),
  /** An error, in a stage that has no handleInvalid. */
  REFUSE("Mend such rows, or filter them out first.");

  /** Null when the row is tolerated. */
  final String remedy;

  OnInvalid(String remedy) {
    this.remedy = remedy;
  }

  /** From the value of {@code handleInvalid}. */
  public static OnInvalid of(String label) {
    return Choices.constant(OnInvalid.class, label);
  }
}
