package lowdim.internal.ml.serving;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.ml.columns.OutputType;

/** One projection or quantizer, or a pipeline of them, as a function of a row. */
public final class Chain {
  /**
   * One stage, which has either a map or a quantizer.
   *
   * @param floats whether the map's output is {@code array<float>}
   */
  public record Link(
      String inputCol, String outputCol, RowMap map, boolean floats, Quantizer quantizer) {
    int inputs() {
      return map == null ? quantizer.preprocessing().inputs() : map.inputs();
    }
  }

  private final int inputs;
  private final List<Link> projections;
  private final Quantizer quantizer;

  /** Refuses stages that do not each read what the one before wrote. */
  public Chain(List<Link> links) {
    if (links.isEmpty()) {
      throw new BadInputException(
          "The pipeline has no stage. Give a fitted projection or quantizer, or a pipeline of them.");
    }
    for (int i = 1; i < links.size(); i++) {
      Link before = links.get(i - 1);
      Link next = links.get(i);
      if (before.map == null
          || !next.inputCol.equals(before.outputCol)
          || next.inputs() != before.map.outputs()) {
        throw BadInputException.of(
            "The pipeline is not one chain: its stage %d, which reads %,d features from '%s', cannot take what the stage before it writes to '%s'. Use each stage on its own.",
            i, next.inputs(), next.inputCol, before.outputCol);
      }
    }
    inputs = links.get(0).inputs();
    projections = links.stream().filter(link -> link.map != null).toList();
    quantizer = links.get(links.size() - 1).quantizer;
  }

  public static BadInputException unsuited(String className) {
    return BadInputException.of(
        "%s is no fitted projection or quantizer. Give one of those, or a pipeline that holds only those. A saved pipeline has each stage in a folder under stages/.",
        className.replaceFirst(".*\\.", ""));
  }

  public int inputs() {
    return inputs;
  }

  /** Null unless the chain ends in codes. */
  public Quantizer quantizer() {
    return quantizer;
  }

  /**
   * The output of a chain without a quantizer, as its last stage gives it in floats. Null on
   * overflow.
   */
  public float[] project(RowBlock row) {
    RowBlock last = through(projections.size() - 1, row);
    return last == null
        ? null
        : (float[]) OutputType.FLOATS.project(projections.get(projections.size() - 1).map, last)[0];
  }

  /** What the quantizer gets for a block of one row, or null on overflow. */
  public RowBlock beforeQuantizer(RowBlock row) {
    return through(projections.size(), row);
  }

  private RowBlock through(int count, RowBlock row) {
    RowBlock current = row;
    for (Link link : projections.subList(0, count)) {
      Object output =
          (link.floats ? OutputType.FLOATS : OutputType.DOUBLES).project(link.map, current)[0];
      if (output == null) {
        return null;
      }
      current = new RowBlock();
      if (output instanceof float[] floats) {
        current.add(floats);
      } else {
        current.add(Point.dense((double[]) output));
      }
    }
    return current;
  }

  /** Refuses a model that is too large. The names may be empty. */
  public Npz export(List<String> featureNames) {
    Npz file = new Npz(quantizer == null ? 1 : quantizer.layout().version());
    file.whole("inputs", inputs);
    file.texts("featureNames", featureNames);
    Steps.write(
        file,
        "steps",
        inputs,
        steps -> {
          for (Link link : projections) {
            if (link.floats) {
              link.map.exportSingle(steps);
            } else {
              link.map.export(steps);
            }
          }
        });
    if (quantizer != null) {
      quantizer.export(file);
    }
    return file;
  }
}
