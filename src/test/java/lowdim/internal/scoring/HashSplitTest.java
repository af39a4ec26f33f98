package lowdim.internal.scoring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.HashSet;
import java.util.Set;
import java.util.stream.IntStream;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.testing.Labelled;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;

class HashSplitTest {
  @Test
  void oneAndSevenPartitionsGiveTheSameDisjointSplit() {
    Dataset<Row> rows =
        Labelled.table(
            Labelled.gaussian(1000, 3, 1), IntStream.range(0, 1000).asDoubleStream().toArray());
    HashSplit split =
        new HashSplit(
            new FeatureColumn("features", 3, OnInvalid.REFUSE), 0.2, 1, HashSplit.Use.TEST);
    Set<Double> test = ids(split.heldOut(rows.coalesce(1)));
    Set<Double> train = ids(split.rest(rows.repartition(7)));
    assertThat(ids(split.heldOut(rows.repartition(7)))).isEqualTo(test);
    assertThat(train).hasSize(1000 - test.size()).doesNotContainAnyElementsOf(test);
    // Five standard deviations of a binomial count.
    assertThat(test.size()).isCloseTo(200, within(64));
  }

  private static Set<Double> ids(Dataset<Row> rows) {
    return new HashSet<>(rows.select("label").as(Encoders.DOUBLE()).collectAsList());
  }
}
