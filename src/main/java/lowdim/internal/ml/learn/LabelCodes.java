package lowdim.internal.ml.learn;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.RowMap;

/** A vector for each label, such that dot products are the labels' kernel, or near it. */
public final class LabelCodes implements Serializable {
  private static final long serialVersionUID = 1L;

  private final double[] classes;
  private final RowMap features;

  private LabelCodes(double[] classes, RowMap features) {
    this.classes = classes;
    this.features = features;
  }

  /** One-hot codes of classes in ascending order: the kernel is 1 within a class, else 0. */
  public static LabelCodes ofClasses(double[] classes) {
    return new LabelCodes(classes, null);
  }

  /** Kernel features of a number, from a map with one input. */
  public static LabelCodes ofNumbers(RowMap features) {
    return new LabelCodes(null, features);
  }

  int size() {
    return classes == null ? features.outputs() : classes.length;
  }

  /** Each label is a point with one feature. */
  Point[] of(Point[] labels) {
    if (classes == null) {
      return Arrays.stream(features.apply(VectorOps.active(), labels))
          .map(Point::dense)
          .toArray(Point[]::new);
    }
    return Arrays.stream(labels).map(label -> oneHot(label.values()[0])).toArray(Point[]::new);
  }

  private Point oneHot(double label) {
    int index = Arrays.binarySearch(classes, label);
    if (index < 0) {
      throw BadInputException.of(
          "The label %s was not there when the rows were first read. Cache the rows, or save them"
              + " and read them back, so that each pass sees the same ones.",
          label);
    }
    return Point.sparse(classes.length, new int[] {index}, new double[] {1});
  }
}
