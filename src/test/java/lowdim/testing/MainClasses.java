package lowdim.testing;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.File;
import java.util.List;
import lowdim.internal.BadInputException;
import org.apache.commons.io.FileUtils;

/** The classes of the product, without those of the tests. */
public final class MainClasses {
  public static final JavaClasses ALL =
      new ClassFileImporter()
          .importUrl(BadInputException.class.getProtectionDomain().getCodeSource().getLocation());

  public static final List<File> SOURCES =
      List.copyOf(FileUtils.listFiles(new File("src/main/java"), new String[] {"java"}, true));

  private MainClasses() {}
}
