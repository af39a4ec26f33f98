package lowdim.internal.ml.columns;

/** How much memory a block of rows may take in a task. */
public final class BlockBudget {
  private static final long LEAST = 8 << 20;
  private static final long MOST = 256 << 20;

  /** A map may copy its rows a few times, and the rest of the task needs room too. */
  private static final int PARTS_OF_SHARE = 16;

  private BlockBudget() {}

  /** Call this in the task, since its heap is not the driver's. */
  public static long bytes() {
    return Math.max(LEAST, Math.min(MOST, ExecutorSize.here().heapOfTask() / PARTS_OF_SHARE));
  }
}
