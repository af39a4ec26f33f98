package lowdim.internal.ml.serving;

import java.io.IOException;
import java.util.Locale;
import lowdim.internal.BadInputException;
import lowdim.internal.core.export.Npz;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Recovery;
import lowdim.internal.ml.storage.Replacement;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Checks the path of an exported model, and writes its {@code .npz} file there. */
public final class ExportFile {
  private ExportFile() {}

  public static void requireName(String path) {
    if (path == null || !path.toLowerCase(Locale.ROOT).endsWith(".npz")) {
      throw BadInputException.of(
          "An exported model is one NumPy archive, so its name must end in .npz, and %s does not. For ONNX, export it so and call lowdim.local.load(FILE).to_onnx().",
          path);
    }
  }

  /** Replaces a file only once the new one is whole. */
  public static void write(Storage storage, Npz arrays, String path, boolean overwrite) {
    requireName(path);
    Path target = storage.resolved(storage.qualified(path));
    try (Replacement replacement = new Replacement()) {
      FileSystem system = storage.fileSystem(target);
      new Recovery(storage).repair(target);
      if (storage.isFolder(target)) {
        throw BadInputException.of("%s is a folder. Choose the path of a file.", path);
      }
      if (system.exists(target) && !overwrite) {
        throw BadInputException.of(
            "%s already exists. Set overwrite to replace it, or choose another path.", path);
      }
      arrays.writeTo(system.create(replacement.draft(system, target), false));
      replacement.commit();
    } catch (IOException e) {
      throw FileSystems.unwritable(path, e);
    }
  }
}
