package lowdim.internal.io.output;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.function.LongFunction;
import java.util.zip.GZIPOutputStream;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;

/**
 * Writes rows as one file, or as several that line up row for row. Tasks write parts in parallel,
 * each attempt under its own name, and the driver joins the parts of the attempts that succeeded.
 *
 * @param header made from the number of rows
 */
record SingleFile<T>(Destination.Draft draft, LongFunction<byte[]> header, Encoder<T> encoder) {
  private static final int BUFFER_BYTES = 1 << 16;

  interface Encoder<T> extends Serializable {
    void write(T row, OutputStream out) throws IOException;
  }

  /** What a task needs to know of a file. */
  private record Parts<T>(Storage storage, String prefix, boolean gzip, Encoder<T> encoder)
      implements Serializable {
    Path path(Object name) {
      return new Path(prefix + name);
    }

    OutputStream create(Object name) throws IOException {
      OutputStream out = storage.fileSystem(path(name)).create(path(name), false);
      return new BufferedOutputStream(
          gzip ? new GZIPOutputStream(out, BUFFER_BYTES) : out, BUFFER_BYTES);
    }
  }

  static <T> void write(JavaRDD<T> rows, SingleFile<T> file) throws IOException {
    write(rows, List.of(file));
  }

  /** In one pass, since a second job may see the rows in another order. */
  static <T> void write(JavaRDD<T> rows, List<SingleFile<T>> files) throws IOException {
    List<Parts<T>> parts = files.stream().map(SingleFile::parts).toList();
    List<long[]> attempts = rows.mapPartitions(partition -> writeParts(partition, parts)).collect();
    for (SingleFile<T> file : files) {
      file.join(attempts);
    }
  }

  /** Gzip members may be concatenated (RFC 1952, 2.2), so each task compresses its own part. */
  private Parts<T> parts() {
    boolean gzip = draft.target.getName().toLowerCase(Locale.ROOT).endsWith(".gz");
    return new Parts<>(draft.storage, draft.path() + "-", gzip, encoder);
  }

  /** Returns the attempt's number and its count of rows. */
  private static <T> Iterator<long[]> writeParts(Iterator<T> rows, List<Parts<T>> files)
      throws IOException {
    long attempt = TaskContext.get().taskAttemptId();
    long count = 0;
    OutputStream[] outs = new OutputStream[files.size()];
    try {
      for (int i = 0; i < outs.length; i++) {
        outs[i] = files.get(i).create(attempt);
      }
      for (; rows.hasNext(); count++) {
        T row = rows.next();
        for (int i = 0; i < outs.length; i++) {
          files.get(i).encoder.write(row, outs[i]);
        }
      }
    } finally {
      IOUtils.close(outs);
    }
    return List.of(new long[] {attempt, count}).iterator();
  }

  private void join(List<long[]> attempts) throws IOException {
    Parts<T> parts = parts();
    try (OutputStream out = parts.create("head")) {
      out.write(header.apply(attempts.stream().mapToLong(attempt -> attempt[1]).sum()));
    }
    FileSystem system = draft.storage.fileSystem(draft.path);
    try (OutputStream out = system.create(draft.path, false)) {
      move(system, parts.path("head"), out);
      for (long[] attempt : attempts) {
        move(system, parts.path(attempt[0]), out);
      }
    }
  }

  private static void move(FileSystem system, Path part, OutputStream out) throws IOException {
    try (InputStream in = system.open(part)) {
      IOUtils.copy(in, out, BUFFER_BYTES);
    }
    system.delete(part, false);
  }
}
