package lowdim.internal.io.direct;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.io.parquet.FloatLists;
import lowdim.internal.io.parquet.ParquetFile;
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

/**
 * One task of a {@link DirectProjection}, which projects its slices into one Parquet file. Every
 * attempt has a file of its own. A first attempt writes it straight into the draft of the output
 * folder, since a move is a copy on an object store. Any other attempt writes it to a scratch
 * folder, and only the driver moves it from there, so a repeated or speculative attempt does no
 * harm.
 *
 * @param notes the key-value metadata for the footer of the file
 * @param run an id that makes the file names differ from those of other runs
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
    String run,
    String draft,
    String aside)
    implements Function<List<Slice>, PartTask.Result> {

  /** The file that an attempt wrote, and the rows in it. */
  static final class Result implements Serializable {
    private static final long serialVersionUID = 1L;
    String file;
    boolean isInDraft;
    long rows;
  }

  private interface Reading<T> {
    T get() throws IOException;
  }

  @Override
  public Result call(List<Slice> slices) throws IOException {
    TaskContext task = TaskContext.get();
    Result result = new Result();
    result.isInDraft = task.attemptNumber() == 0 && task.stageAttemptNumber() == 0;
    Path path =
        result.isInDraft
            ? new Path(draft, nameOfPart(task.partitionId()))
            : new Path(aside, "attempt-" + task.taskAttemptId());
    try {
      result.rows = write(slices, path);
      result.file = path.toString();
    } catch (IOException e) {
      throw FileSystems.unwritable(path.getParent().toString(), e);
    } finally {
      if (result.file == null) {
        storage.value().fileSystem(path).delete(path, false);
      }
    }
    return result;
  }

  String nameOfPart(int index) {
    return Phrases.format("part-%05d-%s-c000%s.parquet", index, run, codec.getExtension());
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
    return ParquetFile.unchanged(storage.value(), slice.part);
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
        valid[r] = check.addTo(block, arrays[r], seen);
        if (!valid[r] && !skipInvalid) {
          throw check.refusal(
              lists.boxed(false), slice.part.file + ", row " + slice.rowNumber(first + r));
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

  /** Blames the input for what goes wrong in it, where other failures are the output's. */
  private static <T> T read(Slice slice, Reading<T> reading) {
    try {
      return reading.get();
    } catch (IOException | RuntimeException e) {
      throw ParquetFile.unreadable(slice.part.file, e);
    }
  }
}
