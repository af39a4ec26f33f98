package lowdim.internal.io.scan;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import lowdim.internal.io.files.DataFile;

/** Shares files out among tasks, keeping their order. */
public record Partitioner(int cores, long smallestBytes) {
  private static final long LARGEST_BYTES = 64L << 20;
  private static final long COST_OF_OPENING_BYTES = 16 << 10;

  /**
   * A task must unpack all that lies before its rows, so more tasks soon cost more than they gain.
   */
  private static final int MOST_TASKS_IF_COMPRESSED = 8;

  public interface Splittable {
    boolean test(DataFile file) throws IOException;
  }

  public static Partitioner forCores(int cores) {
    return new Partitioner(cores, 1 << 20);
  }

  /** Cuts large files by bytes and packs small ones together. */
  public List<Split[]> byBytes(List<DataFile> files, Splittable splittable) throws IOException {
    long target =
        target(
            files.stream().mapToLong(DataFile::length).sum()
                + (files.size() - 1) * COST_OF_OPENING_BYTES);
    List<Split[]> partitions = new ArrayList<>();
    List<Split> pack = new ArrayList<>();
    long packed = 0;
    for (DataFile file : files) {
      boolean cut = file.length() > target && splittable.test(file);
      if (!pack.isEmpty() && (cut || packed >= target)) {
        partitions.add(pack.toArray(Split[]::new));
        pack.clear();
        packed = 0;
      }
      if (cut) {
        for (long start = 0; start < file.length(); start += target) {
          long end = start + target < file.length() ? start + target : Split.END;
          partitions.add(new Split[] {new Split(file, start, end)});
        }
      } else {
        pack.add(Split.whole(file));
        packed += file.length() + COST_OF_OPENING_BYTES;
      }
    }
    if (!pack.isEmpty()) {
      partitions.add(pack.toArray(Split[]::new));
    }
    return partitions;
  }

  /** Cuts a file of equal rows, by the size they have as doubles. */
  public List<Split[]> byRows(DataFile file, long rows, int width, boolean compressed) {
    long bytes = rows * width * Double.BYTES;
    long tasks = Math.max(1, Math.min(rows, (bytes + target(bytes) - 1) / target(bytes)));
    if (compressed) {
      tasks = Math.min(tasks, Math.min(Math.max(cores, MOST_TASKS_IF_COMPRESSED), 2L * cores));
    }
    long step = Math.max(1, (rows + tasks - 1) / tasks);
    List<Split[]> partitions = new ArrayList<>();
    for (long start = 0; start < rows; start += step) {
      partitions.add(new Split[] {new Split(file, start, Math.min(rows, start + step))});
    }
    return partitions;
  }

  /** Equal shares, in a number that keeps every core busy to the end. */
  private long target(long bytes) {
    long rounds = bytes / (cores * LARGEST_BYTES) + 1;
    return Math.max(smallestBytes, bytes / (rounds * cores) + 1);
  }
}
