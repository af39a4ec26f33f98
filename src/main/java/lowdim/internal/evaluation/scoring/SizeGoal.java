package lowdim.internal.evaluation.scoring;

import lowdim.internal.core.Phrases;

/** The unit in which the size of a compression is measured and minimized. */
public enum SizeGoal {
  FEATURES,
  BYTES;

  String count(long size) {
    return Phrases.count(size, this == BYTES ? "byte" : "feature");
  }
}
