package lowdim.internal.ml.columns;

import java.io.Serializable;
import java.util.Optional;
import java.util.OptionalInt;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.codes.Quantizer;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A binary column of one quantizer's codes. Its metadata names the quantizer. */
public record CodeColumn(String name, CodeLayout layout) implements Serializable {
  private static final String MODEL = "lowdim.codes.model";
  private static final String VERSION = "lowdim.codes.version";
  private static final String BYTES = "lowdim.codes.bytes";

  private static final String REMEDY =
      "Use the model that made these codes, or make them again with this one.";

  public static StructField field(String name, Quantizer quantizer) {
    Metadata metadata =
        new MetadataBuilder()
            .putString(MODEL, quantizer.id())
            .putLong(VERSION, quantizer.layout().version())
            .putLong(BYTES, quantizer.layout().bytes())
            .build();
    return new StructField(name, DataTypes.BinaryType, true, metadata);
  }

  /** The length of the codes, if the metadata says that the column holds some. */
  public static OptionalInt bytes(StructField field) {
    return field.dataType() instanceof BinaryType && field.metadata().contains(BYTES)
        ? OptionalInt.of((int) field.metadata().getLong(BYTES))
        : OptionalInt.empty();
  }

  /** The id of the quantizer that the metadata names. */
  public static Optional<String> model(StructField field) {
    return field.metadata().contains(MODEL)
        ? Optional.of(field.metadata().getString(MODEL))
        : Optional.empty();
  }

  /** Checks the type of the column that a Param names. */
  public static StructField require(StructType schema, String param, String name) {
    StructField field = Columns.require(schema, param, name);
    if (!(field.dataType() instanceof BinaryType)) {
      throw BadInputException.of(
          "The column '%s' has the type %s, but %s takes codes, which are binary. Name the column"
              + " that the quantizer added.",
          name, field.dataType().simpleString(), param);
    }
    return field;
  }

  /** The same, and refuses a column whose metadata names another quantizer. */
  public static CodeColumn of(StructType schema, String param, String name, Quantizer quantizer) {
    Metadata metadata = require(schema, param, name).metadata();
    if (metadata.contains(VERSION) && metadata.getLong(VERSION) > CodeLayout.VERSION) {
      throw BadInputException.of(
          "The column '%s' holds codes of version %d, and this lowdim knows those up to %d. Upgrade lowdim.",
          name, metadata.getLong(VERSION), CodeLayout.VERSION);
    }
    if (metadata.contains(MODEL) && !metadata.getString(MODEL).equals(quantizer.id())) {
      throw BadInputException.of(
          "The column '%s' holds the codes of another model: %s, and not %s. %s",
          name, Phrases.printable(metadata.getString(MODEL)), quantizer.id(), REMEDY);
    }
    return new CodeColumn(name, quantizer.layout());
  }

  /** Refuses a cell that is not one of the quantizer's codes. */
  public byte[] read(Object cell) {
    if (cell == null) {
      throw BadInputException.of(
          "A row of the column '%s' is null. Filter such rows out first.", name);
    }
    String fault = layout.fault((byte[]) cell);
    if (fault != null) {
      throw BadInputException.of("A row of the column '%s' %s. %s", name, fault, REMEDY);
    }
    return (byte[]) cell;
  }
}
