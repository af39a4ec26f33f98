package lowdim.internal.io.direct;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import lowdim.internal.io.parquet.Footer;

/** Consecutive rows of one row group. */
final class Slice implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Each task has to pass over the rows before its own, so more tasks would mostly read. */
  private static final int MOST_IN_GROUP = 8;

  final Footer part;
  final int group;

  /** The rows of the group before this slice. */
  final long from;

  final long rows;

  private Slice(Footer part, int group, long from, long rows) {
    this.part = part;
    this.group = group;
    this.from = from;
    this.rows = rows;
  }

  /**
   * The slices of each task, in the order of the input. Small row groups share a task, by the rule
   * with which Spark packs files. A group is cut only if it is well above one core's share of all.
   *
   * @param taskBytes the most for a task of several groups
   * @param fileBytes what opening a file counts as, and the least for a task
   */
  static List<List<Slice>> tasks(List<Footer> parts, int cores, long taskBytes, long fileBytes) {
    long total =
        parts.stream().mapToLong(part -> fileBytes + LongStream.of(part.groupBytes).sum()).sum();
    long share = Math.max(1, Math.max(fileBytes, total / cores));
    List<List<Slice>> tasks = new ArrayList<>();
    long room = 0;
    for (Footer part : parts) {
      for (int group = 0; group < part.groupRows.length; group++) {
        long rows = part.groupRows[group];
        long bytes = part.groupBytes[group];
        long cuts =
            Math.min(
                rows, Math.min(MOST_IN_GROUP, Math.max(1, Math.round((double) bytes / share))));
        for (long cut = 0; cut < cuts; cut++) {
          if (tasks.isEmpty() || cuts > 1 || bytes > room) {
            tasks.add(new ArrayList<>());
            room = Math.min(taskBytes, share);
          }
          long from = rows * cut / cuts;
          tasks
              .get(tasks.size() - 1)
              .add(new Slice(part, group, from, rows * (cut + 1) / cuts - from));
          room -= bytes;
        }
      }
      room -= fileBytes;
    }
    return tasks;
  }

  /** From 1 in the file. */
  long rowNumber(long index) {
    return Arrays.stream(part.groupRows, 0, group).sum() + from + index + 1;
  }
}
