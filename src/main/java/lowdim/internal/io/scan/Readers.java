package lowdim.internal.io.scan;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import org.apache.spark.api.java.JavaPairRDD;

/** Supplies each task of a {@link Scan} with the {@link SplitReader} for its splits. */
public interface Readers extends Serializable {
  /** One pair for each partition. The pairs never leave their tasks. */
  JavaPairRDD<SplitReader, Split[]> forTasks(Request request, List<Split[]> partitions);

  /** Whether splits are cut by rows, so that each knows how many come before it. */
  default boolean cutsByRows() {
    return false;
  }

  /** What is read besides the splits. */
  default Stream<DataFile> sideFiles() {
    return Stream.of();
  }
}
