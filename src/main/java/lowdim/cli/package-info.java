/**
 * The command line, with one class for each command. Its flags are public API, but its classes are
 * not.
 */
package lowdim.cli;
