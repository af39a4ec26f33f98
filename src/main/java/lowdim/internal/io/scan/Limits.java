package lowdim.internal.io.scan;

/** The sizes beyond which an input is refused. docs/limits.md gives the reason for each. */
public final class Limits {
  public static final int COLUMNS = 1_000_000;
  public static final int LINE_BYTES = 32 << 20;
  public static final int DENSE_WIDTH = 1 << 22;
  public static final int SPARSE_WIDTH = Integer.MAX_VALUE - 1;
  public static final int IMAGE_PIXELS = 250_000_000;
  public static final int IMAGE_SIDE = 65_535;

  public static final int ROWS_WITHOUT_ENTRIES = 10_000_000;
  public static final int ARCHIVE_DIRECTORY_BYTES = 1 << 20;
  public static final int NPY_HEADER_BYTES = 1 << 16;
  public static final long CLAIMED_BYTES = 1L << 44;

  private Limits() {}
}
