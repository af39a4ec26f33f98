package lowdim.internal.io.text;

import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.ml.storage.Storage;

/** A quick pass that counts lines, for formats that state how many they have. */
public final class LineCounts {
  /** For a format without comments. */
  public static final int NO_COMMENTS = Integer.MIN_VALUE;

  private LineCounts() {}

  /**
   * The lines that are neither blank nor comments, for each split in order.
   *
   * @param comment the character that starts one
   */
  public static Map<Split, Long> of(Request request, List<Split[]> partitions, int comment) {
    Storage storage = request.storage();
    String encoding = request.options().get(ReadFlag.ENCODING);
    Iterator<Long> counts =
        request
            .distribute(partitions)
            .flatMap(
                splits ->
                    Arrays.stream(splits)
                        .map(split -> count(storage, split, encoding, comment))
                        .iterator())
            .collect()
            .iterator();
    Map<Split, Long> bySplit = new LinkedHashMap<>();
    partitions.stream().flatMap(Arrays::stream).forEach(split -> bySplit.put(split, counts.next()));
    return bySplit;
  }

  /** Refuses a file whose line of counts claims another number of lines than follow it. */
  public static void require(Map<Split, Long> counts, DataFile file, long claimed, String what) {
    long found =
        counts.entrySet().stream()
                .filter(split -> split.getKey().file.location().equals(file.location()))
                .mapToLong(Map.Entry::getValue)
                .sum()
            - 1;
    if (found != claimed) {
      throw file.refusal(
          "claims %,d %s in its line of counts, but has %,d. If it is truncated, copy or download it again; if it was edited, correct that line.",
          claimed, what, found);
    }
  }

  private static long count(Storage storage, Split split, String encoding, int comment) {
    try (Lines lines = new Lines(storage, split, encoding)) {
      long count = 0;
      while (lines.next(comment)) {
        count++;
      }
      return count;
    } catch (IOException e) {
      throw split.file.unreadable(e);
    }
  }
}
