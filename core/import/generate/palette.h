/// Every colour in the city: warm, chalky walls under tile and slate, with cool glass downtown.
#ifndef SL_GENERATE_PALETTE_H
#define SL_GENERATE_PALETTE_H

enum {
    // Walls
    SL_CHALK = 0xf1ebdd,
    SL_CREAM = 0xeee0bf,
    SL_LIMESTONE = 0xded2b8,
    SL_SANDSTONE = 0xd2bd98,
    SL_OCHRE = 0xe5c283,
    SL_APRICOT = 0xe3b08a,
    SL_ROSE = 0xd9a597,
    SL_SAGE = 0xb9c4ab,
    SL_POWDER = 0xb7c6cf,
    SL_RED_BRICK = 0xb4735a,
    SL_BROWN_BRICK = 0x9c6f58,
    SL_BUFF_BRICK = 0xc79c74,
    SL_CONCRETE = 0xcfcdc6,
    SL_WINDOW = 0x5b6b7b,
    // Ground floors
    SL_GRANITE = 0xaea9a0,
    SL_RUSTIC = 0xbfb094,
    SL_SHOP_GREEN = 0x7b9684,
    SL_SHOP_BLUE = 0x7d93a8,
    SL_SHOP_RED = 0xa5695c,
    // Roofs
    SL_TERRACOTTA = 0xb47054,
    SL_PALE_TILE = 0xc28a6a,
    SL_OLD_TILE = 0x99604c,
    SL_BROWN_TILE = 0x80594a,
    SL_SLATE = 0x5d6672,
    SL_ZINC = 0x86909b,
    SL_COPPER = 0x72a392,
    SL_GRAVEL_ROOF = 0xa3a19b,
    // Towers
    SL_BLUE_GLASS = 0x7499b5,
    SL_SKY_GLASS = 0x9dbace,
    SL_GREEN_GLASS = 0x7aa0a3,
    SL_DARK_GLASS = 0x566b80,
    SL_BRONZE_GLASS = 0x857a6e,
    // Ground
    SL_ASPHALT = 0x6b6d72,
    SL_COBBLES = 0x8a8580,
    SL_PAVEMENT = 0xbdb8ad,
    SL_PLAZA = 0xd3c9b4,
    SL_YARD = 0xa3a988,
    SL_LAWN = 0x8fab6c,
    SL_MEADOW = 0xa2b576,
    SL_WHEAT = 0xc9c088,
    SL_HEDGE = 0x73905a,
    SL_WATER = 0x76a5ba,
    // Trees
    SL_BARK = 0x6b5847,
    SL_LIME_LEAF = 0x7c9f55,
    SL_OAK_LEAF = 0x5f8a4d,
    SL_DARK_LEAF = 0x4d7649,
};

#endif
