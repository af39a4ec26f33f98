package lowdim.internal.core.compute.simd;

/**
 * The innermost product: a few rows by a few vectors of outputs, with every sum in a register. The
 * JIT keeps only local variables in registers, so implementations spell each sum out.
 *
 * <p>Where it can, the JIT moves loads to the top of a loop. With 16 registers, JDK 25 then spills
 * sums and halves the speed. It moves no load past a break, so breaks that it cannot rule out keep
 * the rows in pairs.
 *
 * @param <R> the type of a row
 */
interface Tile<R> {
  /** Rows in a tile. */
  int height();

  /** Outputs in a tile. */
  int width();

  R[] allocate(int rows, int length);

  /**
   * For {@code height()} rows from {@code first}, adds inputs {@code from} to {@code to} times the
   * panel to the {@code width()} sums from {@code at}.
   *
   * @param panel {@code width()} weights for each of those inputs
   */
  void add(R[] rows, int first, int from, int to, R panel, R[] sums, int at);

  /** Enough to hide the latency of a multiply-add while the weights come from the cache. */
  int panelsForRow();

  /** The same for a row that comes alone, with {@link #panelsForRow} panels side by side. */
  void addRow(R row, int from, int to, R[] panels, R sums, int at);
}
