/**
 * What all packages use. Everything in and under this package may change in any release, but for
 * {@link lowdim.internal.BadInputException} and the base types that the public stages inherit.
 */
package lowdim.internal;
