package lowdim.bench;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomQuantizerModel;
import lowdim.neighbors.NearestNeighbors;
import lowdim.neighbors.NearestNeighborsModel;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Making codes, and searching them alone. */
final class Codes {
  private Codes() {}

  static void encode(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    Map<String, Runnable> sides = new HashMap<>();
    for (int bits : new int[] {1, 4}) {
      RandomQuantizerModel model = new RandomQuantizer().setBits(bits).fit(rows);
      trial.note(
          bits + " bytes",
          model.transform(rows).selectExpr("sum(length(projected))").first().get(0));
      sides.put(Integer.toString(bits), Trial.projecting(model, rows));
    }
    trial.race(sides);
  }

  /** Each size once by bits and once as a budget: fitting, encoding and searching together. */
  static void recall(Trial trial) {
    Dataset<Row> rows = trial.cached(trial.shared("train"));
    Dataset<Row> queries = trial.cached(trial.shared("test"));
    int width = rows.first().<Vector>getAs("features").size();
    Map<String, Runnable> sides = new HashMap<>();
    for (int bits : new int[] {1, 2, 4}) {
      Map.of(
              "bits " + bits, new RandomQuantizer().setBits(bits),
              "bytes " + bits, new RandomQuantizer().setBytes(width * bits / 8 + 8).setBlocks(true))
          .forEach(
              (name, stage) ->
                  sides.put(name, () -> trial.note(name + " ids", search(stage, rows, queries))));
    }
    trial.race(sides);
  }

  private static Collection<List<Long>> search(
      RandomQuantizer stage, Dataset<Row> rows, Dataset<Row> queries) {
    RandomQuantizerModel quantizer = stage.fit(rows);
    NearestNeighborsModel model =
        new NearestNeighbors()
            .setNumNeighbors(10)
            .setQuantizer(quantizer)
            .fit(quantizer.transform(rows));
    Collection<List<Long>> ids = Searches.ids(model.join(queries));
    model.release();
    quantizer.release();
    return ids;
  }
}
