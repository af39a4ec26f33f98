package lowdim.internal.io.scan;

import java.io.Serializable;
import lowdim.internal.io.files.DataFile;

/** A stretch of a file: bytes of a text file, rows of a binary one. */
public final class Split implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The end of a split that runs to the end of its file, whose unpacked size may be unknown. */
  public static final long END = Long.MAX_VALUE;

  public final DataFile file;
  public final long start;
  public final long end;

  /** Whether its first line goes on with a quoted cell that an earlier split began. */
  public final boolean insideQuotes;

  public Split(DataFile file, long start, long end) {
    this(file, start, end, false);
  }

  public Split(DataFile file, long start, long end, boolean insideQuotes) {
    this.insideQuotes = insideQuotes;
    this.file = file;
    this.start = start;
    this.end = end;
  }

  public static Split whole(DataFile file) {
    return new Split(file, 0, END);
  }
}
