/* Why the library has refused a configuration. */
#ifndef DEVICENET_ERROR_H
#define DEVICENET_ERROR_H

#ifdef __cplusplus
extern "C" {
#endif

/* Each code names the field that is wrong. */
enum dn_config_error {
	DN_CONFIG_OK,
	DN_CONFIG_BAD_MAC_ID,
	DN_CONFIG_BAD_BAUD,
	DN_CONFIG_BAD_BODY_FORMAT,
	DN_CONFIG_BAD_PRODUCT_NAME,
	DN_CONFIG_BAD_IO_TYPES,
	DN_CONFIG_BAD_INPUT_ASSEMBLY,
	DN_CONFIG_BAD_OUTPUT_ASSEMBLY,
	DN_CONFIG_BAD_EDS_DATE,
	DN_CONFIG_BAD_EDS_REVISION,
	DN_CONFIG_NO_SEND,
	DN_CONFIG_NO_PRODUCE,
	DN_CONFIG_NO_CONSUME,
	DN_CONFIG_NO_GET,
	DN_CONFIG_NO_SET,
	DN_CONFIG_DUPLICATE_ATTRIBUTE,
	DN_CONFIG_DUPLICATE_PARAMETER,
	DN_CONFIG_BAD_DECIMALS,
	DN_CONFIG_MIN_ABOVE_MAX,
	DN_CONFIG_LIMITS_OUTSIDE_TYPE,
	DN_CONFIG_BAD_INITIAL,
};

/* A constant text in English, such as "mac_id must be 0 to 63". It is never NULL. */
const char *dn_config_error_text(enum dn_config_error error);

#ifdef __cplusplus
}
#endif

#endif
