package lowdim.internal.evaluation.scoring;

/** What a user should do about a compression. */
public enum Verdict {
  USE("use"),
  INCONCLUSIVE("inconclusive"),
  NOT_ENOUGH("not-enough"),
  KEEP_ORIGINAL("keep-original");

  private final String label;

  Verdict(String label) {
    this.label = label;
  }

  /** As the outputs write it. */
  public String label() {
    return label;
  }
}
