package lowdim.sql;

import java.util.function.Supplier;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.ml.columns.ArrayCells;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.serving.Chain;
import org.apache.commons.lang3.StringUtils;

/** Checks the arguments of the functions, since Spark hands a Java UDF whatever it was given. */
final class Arguments {
  /** The most that a message shows of a value. */
  private static final int SHOWN = 40;

  private Arguments() {}

  /** Names the function in the message of any bad input. */
  static <T> T of(String function, Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException e) {
      throw new BadInputException(function + ": " + e.getMessage());
    }
  }

  static int width(String name, Object value) {
    int width = FeatureColumn.widthOf(value);
    if (width < 1) {
      throw wrong(name, value, "an array of at least one number, or an ML vector");
    }
    return width;
  }

  /** A block of that one row. */
  static RowBlock row(String name, Object value, int width) {
    var unused = width(name, value);
    RowBlock row = new RowBlock();
    new FeatureColumn(name, width, OnInvalid.REFUSE).readInto(row, value);
    return row;
  }

  /** For a result that is null where it overflowed. */
  static <T> T finite(String name, T result) {
    if (result == null) {
      new FeatureColumn(name, 0, OnInvalid.REFUSE).rejectOverflow();
    }
    return result;
  }

  static String text(String name, Object value) {
    if (value instanceof String text && !text.isEmpty()) {
      return text;
    }
    throw wrong(name, value, "a text that is not empty");
  }

  static long whole(String name, Object value) {
    if (value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte) {
      return ((Number) value).longValue();
    }
    throw wrong(name, value, "an INT or a BIGINT");
  }

  static Quantizer quantizer(Chain model) {
    if (model.quantizer() == null) {
      throw new BadInputException(
          "The model makes no codes. Give a quantizer's folder, or call " + Transform.NAME + ".");
    }
    return model.quantizer();
  }

  static BadInputException wrong(String name, Object value, String wanted) {
    String shown =
        ArrayCells.isList(value)
            ? ArrayCells.elements(value).toString()
            : value instanceof byte[]
                ? "binary"
                : value instanceof String ? "'" + value + "'" : value.toString();
    return BadInputException.of(
        "The argument %s cannot be %s. Give %s.",
        name, StringUtils.abbreviate(shown, SHOWN), wanted);
  }
}
