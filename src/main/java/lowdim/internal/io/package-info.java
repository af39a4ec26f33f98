/** Opens an input: tells its format, and hands it to the package for that format. */
package lowdim.internal.io;
