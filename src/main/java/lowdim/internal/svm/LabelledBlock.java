package lowdim.internal.svm;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import lowdim.internal.Blocks;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.NumericLabels;
import lowdim.internal.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;

/** Rows that go through the vector operations together, and their labels. */
final class LabelledBlock implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int ROWS = 96;
  private static final long BYTES = 1 << 20;

  final Point[] rows;

  /** As they are in the table, null included, for {@link Survey} to judge. */
  final Double[] labels;

  LabelledBlock(Point[] rows, Double[] labels) {
    this.rows = rows;
    this.labels = labels;
  }

  static JavaRDD<LabelledBlock> read(Dataset<?> table, FeatureColumn features, String labelCol) {
    return NumericLabels.select(table, features.name(), labelCol)
        .mapPartitions(
            partition -> {
              Iterator<Labelled> rows =
                  IteratorUtils.transformedIterator(
                      partition,
                      row ->
                          new Labelled(
                              features.read(row.get(0)), NumericLabels.unchecked(row.get(1))));
              return IteratorUtils.transformedIterator(
                  new Blocks<>(rows, ROWS, BYTES, row -> row.point.bytes()), LabelledBlock::of);
            });
  }

  private record Labelled(Point point, Double label) {}

  private static LabelledBlock of(List<Labelled> rows) {
    return new LabelledBlock(
        rows.stream().map(Labelled::point).toArray(Point[]::new),
        rows.stream().map(Labelled::label).toArray(Double[]::new));
  }
}
