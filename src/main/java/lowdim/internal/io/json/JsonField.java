package lowdim.internal.io.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Serializable;
import java.util.ArrayList;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.text.NumberStyle;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** What one field of JSON Lines holds over many rows. */
final class JsonField implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final long LARGEST_EXACT_DOUBLE = 1L << 53;

  private final ArrayList<Integer> sizes = new ArrayList<>();
  private long wholes;
  private long decimals;
  private long truths;
  private long vectors;
  private long others;
  private long quotedNumbers;
  private boolean beyondDouble;
  private boolean beyondLong;

  void add(JsonNode value) {
    if (value.isIntegralNumber()) {
      wholes++;
      beyondLong |= !value.canConvertToLong();
      beyondDouble |= Math.abs(value.doubleValue()) >= (double) LARGEST_EXACT_DOUBLE;
    } else if (value.isNumber()) {
      decimals++;
    } else if (value.isBoolean()) {
      truths++;
    } else if (JsonLine.isVector(value)) {
      if (vectors++ < FeatureColumn.ROWS_THAT_VOTE) {
        sizes.add(JsonLine.size(value));
      }
    } else if (!value.isNull()) {
      others++;
      quotedNumbers +=
          value.isTextual() && !Double.isNaN(NumberStyle.PLAIN.parse(value.textValue())) ? 1 : 0;
    }
  }

  JsonField merge(JsonField later) {
    sizes.addAll(later.sizes);
    wholes += later.wholes;
    decimals += later.decimals;
    truths += later.truths;
    vectors += later.vectors;
    others += later.others;
    quotedNumbers += later.quotedNumbers;
    beyondDouble |= later.beyondDouble;
    beyondLong |= later.beyondLong;
    return this;
  }

  /** A field that is half numbers is numeric, so that a typing error is reported and not hidden. */
  ColumnKind kind() {
    long numbers = wholes + decimals + truths;
    if (vectors > 0 && vectors >= numbers + others) {
      return ColumnKind.VECTOR;
    }
    if (numbers == 0 || numbers < vectors + others) {
      return ColumnKind.OTHER;
    }
    return decimals > 0 ? ColumnKind.NUMBER : ColumnKind.WHOLE_NUMBER;
  }

  /** For files that quote all their numbers. */
  ColumnKind kindIgnoringQuotes() {
    return quotedNumbers > 0 && 2 * quotedNumbers >= others
        ? ColumnKind.WHOLE_NUMBER
        : ColumnKind.OTHER;
  }

  /** Text, unless one other type holds every value. */
  DataType keptType() {
    if (vectors + others > 0
        || beyondLong
        || (truths > 0) == (wholes + decimals > 0)
        || (decimals > 0 && beyondDouble)) {
      return DataTypes.StringType;
    }
    return truths > 0
        ? DataTypes.BooleanType
        : decimals > 0 ? DataTypes.DoubleType : DataTypes.LongType;
  }

  int vectorWidth() {
    return Majority.of(sizes.stream().mapToInt(Integer::intValue));
  }
}
