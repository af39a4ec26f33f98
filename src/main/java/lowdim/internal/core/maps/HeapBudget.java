package lowdim.internal.core.maps;

import lowdim.internal.BadInputException;

/** Refuses at once a dense matrix that would exhaust the heap later. */
public final class HeapBudget {
  private HeapBudget() {}

  /**
   * Checks that half the heap holds that many doubles.
   *
   * @param remedy what to do instead of adding memory, as the start of a sentence
   */
  public static void require(double doubles, String what, String remedy) {
    double needed = 2 * doubles * Double.BYTES;
    long heap = Runtime.getRuntime().maxMemory();
    if (needed > heap) {
      throw BadInputException.of(
          "%s needs a heap of about %,.0f MB, and this one has %,d MB. %s, or raise"
              + " spark.driver.memory and spark.executor.memory.",
          what, needed / (1 << 20), heap >> 20, remedy);
    }
  }
}
