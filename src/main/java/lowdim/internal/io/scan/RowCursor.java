package lowdim.internal.io.scan;

/** A cursor over a split whose start and end are row numbers rather than byte offsets. */
public abstract class RowCursor implements SplitReader.Cursor {
  private final Split split;
  private long count;

  protected RowCursor(Split split) {
    this.split = split;
  }

  /** The next row, which has this number from 1 at the start of the split. */
  protected abstract Parsed row(long number);

  @Override
  public final Parsed next() {
    return split.start + count == split.end ? null : row(++count);
  }

  @Override
  public final long lines() {
    return count;
  }

  @Override
  public final long linesBefore() {
    return split.start;
  }
}
