package lowdim.internal.io.direct;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.io.parquet.FloatLists;
import lowdim.internal.io.parquet.ParquetFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.RowReservoir;
import lowdim.internal.io.table.VectorCheck;
import lowdim.internal.ml.columns.BlockBudget;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskKilledException;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.linalg.Vectors;

/**
 * What each task does: it projects its slices into one file. Every attempt has a file of its own,
 * and only the driver moves one into the output, so a repeated or speculative attempt does no harm.
 *
 * @param notes for the footer of the file
 * @param folder for the files of the attempts
 */
record PartTask(
    Broadcast<Storage> storage,
    VectorCheck check,
    RowReservoir seen,
    boolean skipInvalid,
    KeptColumns.Choice kept,
    FeatureColumn features,
    Results results,
    CompressionCodecName codec,
    Map<String, String> notes,
    String folder)
    implements Function<List<Slice>, PartTask.Result> {

  /** The file that an attempt wrote, and the rows in it. */
  static final class Result implements Serializable {
    private static final long serialVersionUID = 1L;
    String file;
    long rows;
  }

  private interface Reading<T> {
    T get() throws IOException;
  }

  @Override
  public Result call(List<Slice> slices) throws IOException {
    Path path = new Path(folder, "attempt-" + TaskContext.get().taskAttemptId());
    Result result = new Result();
    try {
      result.rows = write(slices, path);
      result.file = path.toString();
    } catch (IOException e) {
      throw FileSystems.unwritable(folder, e);
    } finally {
      if (result.file == null) {
        storage.value().fileSystem(path).delete(path, false);
      }
    }
    return result;
  }

  private long write(List<Slice> slices, Path path) throws IOException {
    ParquetFile file = open(slices.get(0));
    try (PartWriter part =
        new PartWriter(storage.value(), path, kept.fields(file.schema()), results, codec)) {
      long rows = 0;
      for (int s = 0; s < slices.size(); s++) {
        if (s > 0 && !slices.get(s).part.equals(slices.get(s - 1).part)) {
          file.close();
          file = open(slices.get(s));
        }
        rows += project(file, slices.get(s), part);
      }
      part.finish(notes);
      return rows;
    } finally {
      file.close();
    }
  }

  private ParquetFile open(Slice slice) {
    ParquetFile file = read(slice, () -> new ParquetFile(storage.value(), slice.part.file));
    if (!file.matches(slice.part)) {
      throw slice.part.file.refusal(
          "changed while the job ran. Run it again when nothing writes there.");
    }
    return file;
  }

  private long project(ParquetFile file, Slice slice, PartWriter part) throws IOException {
    FloatLists lists =
        read(slice, () -> file.lists(slice.group, check.columns().get(0)).after(slice.from));
    KeptColumns others = read(slice, () -> new KeptColumns(kept, file, slice));
    // The same arrays serve every block, and so stay in the cache.
    Object[] arrays = new Object[blockRows()];
    boolean[] valid = new boolean[arrays.length];
    RowBlock block = new RowBlock();
    long written = 0;
    for (long first = 0; first < slice.rows; first += arrays.length) {
      if (TaskContext.get().isInterrupted()) {
        throw new TaskKilledException();
      }
      int count = (int) Math.min(arrays.length, slice.rows - first);
      block.clear();
      for (int r = 0; r < count; r++) {
        Object spare = arrays[r];
        arrays[r] = read(slice, () -> lists.next(spare));
        valid[r] = add(arrays[r], block);
        if (!valid[r] && !skipInvalid) {
          refuse(lists.boxed(), slice, first + r);
        }
      }
      Object[] projected = results.of(block);
      for (int r = 0, next = 0; r < count; r++) {
        PartWriter target = valid[r] ? part : null;
        read(
            slice,
            () -> {
              others.copyRow(target);
              return null;
            });
        if (valid[r]) {
          if (projected[next] == null) {
            features.rejectOverflow();
          }
          part.endRow(projected[next++]);
        }
      }
      written += projected.length;
    }
    return written;
  }

  private int blockRows() {
    long rowBytes = Double.BYTES * ((long) check.width() + results.width());
    return (int) Math.max(1, Math.min(results.blockRows(), BlockBudget.bytes() / rowBytes));
  }

  /** Adds the list if it is valid, and says whether it is. */
  private boolean add(Object list, RowBlock block) {
    VectorOps ops = VectorOps.active();
    if (list instanceof float[] floats && floats.length == check.width() && ops.allFinite(floats)) {
      block.add(floats);
      seen.offer(() -> Vectors.dense(Precision.DOUBLE.of(floats)));
      return true;
    }
    if (list instanceof double[] doubles && check.accepts(Point.dense(doubles))) {
      block.add(Point.dense(doubles));
      seen.offer(() -> Vectors.dense(doubles.clone()));
      return true;
    }
    return false;
  }

  /** In the words of the ordinary path. */
  private void refuse(List<Object> list, Slice slice, long index) {
    try {
      check.vector(list, null);
    } catch (BadValue fault) {
      throw fault.at(slice.part.file + ", row " + slice.rowNumber(index));
    }
    throw new IllegalStateException("The two paths disagree on row " + slice.rowNumber(index));
  }

  /** Blames the input for what goes wrong in it, where other failures are the output's. */
  private static <T> T read(Slice slice, Reading<T> reading) {
    try {
      return reading.get();
    } catch (IOException | RuntimeException e) {
      throw ParquetFile.unreadable(slice.part.file, e);
    }
  }
}
