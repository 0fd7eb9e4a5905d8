"""Synthetic texts with personal details, and others that look a little like them."""

PERSONAL = [
    "jane.doe@example.com", "halo 3 jane+x@example.co.uk", "jane%40example.com", "jane @ gmail",
    "jane (at) example.org", "jane at example dot com", "用户@例子.中国",
    "ｊａｎｅ＠ｅｘａｍｐｌｅ．ｃｏｍ", "612-555-0142", "(612) 555-0142", "612.555.0142",
    "6125550142", "1-800-555-0142", "612 555 0142", "dead island 612-555-0142 cheap",
    "612–555–0142", "612-555-0142x12", "call me at 555-0142", "+1 612 555 0142",
    "+44 (0)20 7946 0958", "+4930901820", "0044 20 7946 0958", "020 7946 0958", "07700 900123",
    "07700900123", "06 39 98 12 34", "0639981235", "030/23125123", "tel6125550142", "912 345 678",
    "(11) 96123-4567", "98765 43210", "500 gb hard drive +1 612 555 0142", "4111 1111 1111 1111",
    "5555-5555-5555-4444", "378282246310005", "card 6011111111111117 12/27",
    "4111111111111112 or 4111111111111111", "3056 930902 5904", "12 Elm Street", "123 main st",
    "jane doe 1600 n 5th ave springfield", "221b baker street london", "742 evergreen terrace",
    "4 privet drive", "ship to 18 oak ct.", "1 infinite loop", "po box 123",
    "500 gb hard drive to 9 oak hollow, dayton, oh 45402", "7 kings mead, bath ba1 2ab",
    "88 cedar run apt 4", "hauptstraße 12", "berliner str. 5a", "kerkstraat 14",
    "12 rue de la paix", "calle mayor 5", "rua das flores, nº 120", "via roma 10",
    "amselring 7, 13306 burg",
]  # fmt: skip
ORDINARY = [
    "2 way radio", "500 gb hard drive", "21 jump street", "1tb external drive", "4 wheel drive",
    "xbox 360 super street fighter", "26 inch road bike", "2011 fifa street", "12 pack dr pepper",
    "2 pack two way radio", "size 10 mens road shoes", "nightmare on elm street 3", "abbey road",
    "9854507", "sku: 9092206", "1342081 1342106 1342115", "885370201215", "014633195927",
    "4006381333931", "978-0-306-40615-7", "9780306406157", "0-306-40615-2", "isbn 3540431462",
    "sku 6125550142", "910-001822", "010-01234-00", "pc2-5300", "wd-612-555-0142-b", "mb-123456789",
    "1920 x 1080", "205/55 r16", "10 x 12 x 36", "32x34", "2011-10-09", "01.02.2011", "1999 2005",
    "laborday_audio_20110902", "warhammer 40000", "iphone 4 16gb", "phone 9854507", "1080p@60hz",
    "@bestbuy", "192.168.100.200", "connect via usb 3", "sony str 100", "2 kingston ram ddr3 4gb",
    "office suite 2010", "army of two 40th day", "1º dezembro", "c++ 11", "50 cent",
]  # fmt: skip
