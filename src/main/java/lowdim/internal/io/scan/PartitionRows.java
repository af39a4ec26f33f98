package lowdim.internal.io.scan;

import java.io.IOException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;

/** The rows of one task's splits, one after another, counted as they pass. */
public final class PartitionRows implements Iterator<Parsed>, AutoCloseable {
  static final int ACCEPTED = 0;
  static final int REJECTED = 1;
  static final int LINES = 2;

  private static final int ROWS_AHEAD = 200;
  private static final int CHARACTERS_AHEAD = 8 << 20;

  private final Storage storage;
  private final SplitReader reader;
  private final Split[] splits;
  private final boolean skipInvalid;
  private final Consumer<long[]> whenDone;
  private final long[] tally = new long[3];
  private int index = -1;
  private SplitReader.Cursor cursor;
  private Parsed pending;

  /**
   * @param whenDone gets the tally, and only if every row was read
   */
  public PartitionRows(
      Storage storage,
      SplitReader reader,
      Split[] splits,
      boolean skipInvalid,
      Consumer<long[]> whenDone) {
    this.storage = storage;
    this.reader = reader;
    this.splits = splits;
    this.skipInvalid = skipInvalid;
    this.whenDone = whenDone;
  }

  /** Reads the splits through, for what the reader notes on the way. Its rows may be empty. */
  public static void drain(
      Storage storage, SplitReader reader, Split[] splits, boolean skipInvalid) {
    try (PartitionRows rows =
        new PartitionRows(storage, reader, splits, skipInvalid, tally -> {})) {
      rows.forEachRemaining(row -> {});
    }
  }

  /** The file of the row last returned. */
  DataFile file() {
    return splits[index].file;
  }

  @Override
  public boolean hasNext() {
    try {
      while (pending == null && (cursor != null || openNext())) {
        pending = cursor.next();
        if (pending == null) {
          tally[LINES] += cursor.lines();
          close();
        } else if (pending instanceof Parsed.Rejected rejected && !skipInvalid) {
          String place = place(rejected);
          throw !rejected.fault().isGap() && mostAreInvalid(rejected)
              ? rejected.fault().amongManyAt(place)
              : rejected.fault().at(place);
        }
      }
      return pending != null;
    } catch (IOException e) {
      throw file().unreadable(e);
    }
  }

  @Override
  public Parsed next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    Parsed row = pending;
    pending = null;
    tally[row instanceof Parsed.Accepted ? ACCEPTED : REJECTED]++;
    return row;
  }

  @Override
  public void close() {
    try {
      if (cursor != null) {
        cursor.close();
        cursor = null;
      }
    } catch (IOException e) {
      throw file().unreadable(e);
    }
  }

  private boolean openNext() throws IOException {
    if (index + 1 < splits.length) {
      cursor = reader.open(storage, splits[++index]);
      return true;
    }
    if (index++ < splits.length) {
      whenDone.accept(tally);
    }
    return false;
  }

  /** Reads on a little from the first invalid row. */
  private boolean mostAreInvalid(Parsed.Rejected first) {
    int invalid = 1;
    long valid = 0;
    long characters = first.text().length();
    try {
      for (Parsed row;
          invalid < ROWS_AHEAD
              && valid < ROWS_AHEAD / 2
              && (invalid < 3 || characters < CHARACTERS_AHEAD)
              && (row = cursor.next()) != null; ) {
        if (row instanceof Parsed.Rejected rejected) {
          invalid++;
          characters += rejected.text().length();
        } else {
          valid++;
        }
      }
    } catch (IOException | BadInputException laterFault) {
      // The first fault is the one to report, and the rows up to this one decide.
    }
    return invalid > Math.max(1, valid + tally[ACCEPTED]);
  }

  private String place(Parsed.Rejected rejected) throws IOException {
    return rejected.line() == 0
        ? file().toString()
        : file() + ", " + reader.unit() + " " + (cursor.linesBefore() + rejected.line());
  }
}
