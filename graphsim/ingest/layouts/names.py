"""List the known names of columns. They are compared without case, accents or punctuation."""

import re
import unicodedata

Names = tuple[str, ...]
_RECBOLE_TYPE = re.compile(r"(?i):(token|float)(_seq)?\s*$")


def simple(name: str) -> str:
    folded = _RECBOLE_TYPE.sub("", name).casefold()
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", folded))


def words(name: str) -> list[str]:
    """Split a name such as "Event count", "click_id" or "clickTime" into its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _RECBOLE_TYPE.sub("", name))
    return [word for word in map(simple, re.split(r"[\W_]+", spaced)) if word]


def names(text: str) -> Names:
    return tuple(map(simple, text.split()))


FROM = names("source src from fromnodeid sourceid")
TO = names("target dst to tonodeid targetid")

QUERY = names(
    "query queries topqueries searchterm searchterms searchquery customersearchterm userquery "
    "querytext keyword keywords term"
)
MORE_QUERY = names(
    "suchanfrage suchanfragen häufigstesuchanfragen suchbegriff suchbegriffe requête requêtes "
    "requêteslesplusfréquentes termederecherche consulta consultas consultasprincipales "
    "términodebúsqueda principaisconsultas termodepesquisa querypiùfrequenti terminediricerca "
    "zoekopdracht zoekopdrachten zoekterm zapytanie zapytania najczęstszezapytania sökfråga "
    "sökterm søgning dotaz sorgu sorgular запрос запросы поисковыйзапрос популярныезапросы "
    "クエリ 上位のクエリ 検索キーワード 検索語句 查询 热门查询 搜索词 搜索字词 查詢 검색어"
)
QUERY_LISTS = names("keywords queries searchterms searchqueries terms tags suchbegriffe")
DOCUMENT = names(
    "ad adid url clickurl clickedurl landingpage landingpageurl finalurl page toppages product "
    "productid doc docid document documentid result resultid item itemid objectid sku asin"
)
MORE_DOCUMENT = names(
    "pages pagepath pagelocation seite seiten zielseite finaleurl produkt artikel urlfinale "
    "produit página páginas urlfinal producto produto pagina pagine prodotto strona sida sayfa "
    "страница ページ 网页 页面 網頁 商品 페이지"
)
AD_GROUP = names(
    "adgroup adgroupname adset adsetname anzeigengruppe grouped'annonces grupodeanuncios "
    "gruppodiannunci advertentiegroep grupareklam группаобъявлений 広告グループ 广告组 광고그룹"
)
CAMPAIGN = names(
    "campaign campaignname campaignid kampagne campagne campaña campanha campagna kampania "
    "кампания キャンペーン 广告系列 캠페인"
)
CLICKS = names("clicks click clickcount numclicks totalclicks clicked")
MORE_CLICKS = names(
    "klicks klick geklickt clics clic cliques clique cliqué klikken klikk klik kliks kliknięcia "
    "kliknutí prokliky klikkaukset kattintások clicuri tıklama tıklamalar клики кликов кліки κλικ "
    "クリック数 クリック 点击次数 点击量 点击数 点击 點擊次數 點擊 클릭수 클릭 النقرات קליקים"
)
COUNT = names(
    "eventcount frequency freq cnt occurrences anzahl häufigkeit recuento contagem conteggio "
    "aantal antal liczba количество 次数 回数 件数"
)
IMPRESSIONS = names("impressions impression impr imps")
MORE_IMPRESSIONS = names(
    "impressionen impresiones impressões impressioni vertoningen weergaven wyświetlenia "
    "exponeringar eksponeringer visninger zobrazení näyttökerrat gösterim gösterimler показы "
    "показов 表示回数 展示次数 展示 曝光 曝光次數 노출수 노출"
)
POSITION = names("position pos avgposition avgpos averageposition itemrank rank")
SUMMED_POSITION = names("sumposition sumtopposition")
MORE_POSITION = names("posición posição posizione positie pozycja pozice позиция 掲載順位 排名")
ANONYMIZED = names("isanonymizedquery")
SEARCHER = names(
    "user userid uid username userhash customer customerid memberid accountid nutzer benutzer "
    "kunde usuario utilisateur utente gebruiker пользователь ユーザー 用户 "
    "anonid anonymousid visitor visitorid userpseudoid usertoken distinctid clientid deviceid "
    "cookie cookieid session sessionid visitid"
)
"""The columns that say who clicked. Those that identify a person best come first."""

ORDER = names(
    "basket basketid order orderid transaction transactionid invoice invoiceno session sessionid"
)
MORE_ORDER = names(
    "ordernumber orderno invoiceid invoicenumber billno tid bestellung bestellnummer commande "
    "pedido ordine заказ 注文番号 订单号"
)
CUSTOMER = names("user userid customer customerid visitorid")
MORE_CUSTOMER = names(
    "customernumber customername memberid membernumber email kunde kundennummer kundennr nutzer "
    "benutzer client cliente usuario utilisateur utente klant klient пользователь 顧客 用户 客户"
)
BASKET_IDS = (
    *ORDER,
    *MORE_ORDER,
    *CUSTOMER,
    *MORE_CUSTOMER,
    *names("id index no nr row unnamed0 date"),
    "",
)
ITEM = names("item itemid movie movieid product productid article articleid sku asin stockcode")
MORE_ITEM = names(
    "artist artistid track trackid song songid book bookid isbn productname itemname artikel "
    "artikelnummer artikelnr produkt produit producto artículo produto prodotto articolo товар 商品"
)
QUANTITY = names(
    "quantity qty units menge stückzahl anzahl quantité cantidad quantidade quantità aantal antal "
    "ilość množství adet количество 数量 個数 수량"
)
RATING = names(
    "rating stars overall bewertung note évaluation calificación puntuación valoración avaliação "
    "nota valutazione voto beoordeling ocena оценка рейтинг 評価 评分 평점"
)
ORDER_STATUS = names("status orderstatus financialstatus type ordertype transactiontype")
PLAYS = names("playcount listencount listens")

CITING = names("citing citingid citingpaper citingpaperid")
CITED = names("cited citedid citedpaper citedpaperid reference")
WORK = names("id paperid corpusid doi pmid eid")
REFERENCES = names("referencedworks references referenceids refs citedreferences outcitations")
LISTS = (*REFERENCES, *names("citedby incitations items itemids products productids skus"))

EVENT = names(
    "event eventtype eventname eventaction action actiontype actionname interaction "
    "interactiontype behavior behaviortype behaviour activity activitytype ereignis ereignisname "
    "ereignistyp aktion événement evento acción событие イベント イベント名 事件 行为"
)
